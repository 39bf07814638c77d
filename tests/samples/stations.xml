<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Light stations</title></titleStmt>
      <publicationStmt><p>Unpublished.</p></publicationStmt>
      <sourceDesc><p>The places are invented.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <listPlace>
        <place xml:id="gannet">
          <placeName notAfter="1871">Black Skerry</placeName>
          <placeName notBefore="1872">Gannet Rock</placeName>
          <state type="light" from="1860" to="1904-06"><desc>An oil lamp</desc></state>
          <state type="light" from="1904-07"><desc>An electric lamp</desc></state>
          <state type="signal" from="1887-11-03" to="1931"><desc>A fog bell</desc></state>
        </place>
        <place xml:id="quay">
          <placeName>North Quay</placeName>
          <state type="light" from="1850" to="1879"><desc>An oil lamp</desc></state>
          <state type="signal" from="1890"><desc>A fog bell</desc></state>
        </place>
      </listPlace>
    </body>
  </text>
</TEI>
