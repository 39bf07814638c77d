<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>A keeper’s letter</title><author>Ada Skerry</author></titleStmt>
      <sourceDesc><bibl><date>1871</date></bibl></sourceDesc>
    </fileDesc>
    <profileDesc><textClass><keywords><term>letter</term></keywords></textClass></profileDesc>
  </teiHeader>
  <text>
    <p>The <hi rend="caps">L</hi>antern was ob<sic>s</sic>cured by a thunder-
      <lb break="no"/>storm, and the break<pb break="no" n="2"/>water<lb/>held.</p>
    <p>L’anima del faro: città, Straße, light­house, 灯台.</p>
    <p><choice><abbr>Capt</abbr><expan>Captain</expan></choice> Reed sends re<supplied>gar</supplied>ds.</p>
    <state type="light" from="1860" to="1904-06"><desc>An oil lamp</desc></state>
    <state type="light" notBefore="1904-07"><desc>An electric lamp</desc></state>
  </text>
</TEI>
