<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE play [
  <!ENTITY rock "Gannet Rock">
  <!ENTITY toll "<stage type='sound'>The fog bell rings.</stage>">
  <!ATTLIST role xml:id ID #REQUIRED>
  <!ATTLIST sp   who IDREFS #REQUIRED
                 tone (plain | aside) "plain">
]>
<?xml-stylesheet href="play.css" type="text/css"?>
<play xmlns="urn:example:play" xmlns:log="urn:example:logbook" xml:lang="en">
  <title>The Light on &rock;</title>
  <cast>
    <role xml:id="keeper">The Keeper</role>
    <role xml:id="pilot">The Pilot, a na&#239;ve young sailor</role>
  </cast>
  <!-- The second act is lost. -->
  <div type="act" n="1">
    <div type="scene" n="1">
      <head>The lamp room, at dusk</head>
      &toll;
      <sp who="keeper">
        <l>Who rings the bell when I am fast asleep?</l>
        <l>The wind does, or the tide &amp; nothing more.</l>
      </sp>
      <sp who='pilot' tone="aside">
        <l>I hear the <hi rend="italic">bell</hi>, and still it rings for me,</l>
        <l>From &rock; to the caf&#xE9; on the quay.</l>
      </sp>
    </div>
    <div type="scene" n="2">
      <head>The stair, toward morning</head>
      <sp who="keeper pilot">
        <l>The keeper’s lamp is <hi rend="caps">L</hi>it; the fog is gone.</l>
        <l>Let no bell ring, for every boat is home.<pb n="2"/></l>
      </sp>
      <log:entry when="1887-11-03"><![CDATA[Wind SW, sight < 1 mile & falling. Bell rung 40 times.]]></log:entry>
      &toll;
    </div>
  </div>
</play>
