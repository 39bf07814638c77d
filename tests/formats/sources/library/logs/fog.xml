<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Fog log</title><author>Ada Skerry</author></titleStmt>
      <sourceDesc><bibl><date>1887</date></bibl></sourceDesc>
    </fileDesc>
    <profileDesc><textClass><keywords><term>log</term></keywords></textClass></profileDesc>
  </teiHeader>
  <text>
    <div type="day" n="1"><p rend="ink faded">The Bell rings in the fog.</p><p>=2 boats, "both" safe.</p></div>
    <div type="day" n="2"><p>A bell rang twice at the café, and the ringer slept.</p></div>
  </text>
</TEI>
