<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Gale log</title><author>Tom Reed</author></titleStmt>
      <sourceDesc><bibl><date>1893</date></bibl></sourceDesc>
    </fileDesc>
    <profileDesc><textClass><keywords><term>log</term></keywords></textClass></profileDesc>
  </teiHeader>
  <text>
    <div type="day" n="1"><p>A first draft, which is replaced.</p></div>
  </text>
</TEI>
