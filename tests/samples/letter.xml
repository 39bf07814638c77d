<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>A Letter from the Mill</title></titleStmt>
      <publicationStmt><p>An invented text, written as a sample.</p></publicationStmt>
      <sourceDesc><p>There is no source.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <p><hi rend="dropcap">W</hi>inter came early this year, and on the night of the thaw the
        stone<note resp="editor">Rebuilt in timber the next spring.</note>
        <choice><sic>brigde</sic><corr>bridge</corr></choice> fell into the river. We carried the
        flour across by lan-<lb/>tern light, in a <del>small</del><add>borrowed</add> boat.</p>
      <p>The <choice><abbr>Capt.</abbr><expan>Captain</expan></choice> says that the ferry will run
        until the har-<pb n="2"/><fw type="header">From the Mill</fw>vest is in.</p>
    </body>
  </text>
</TEI>
