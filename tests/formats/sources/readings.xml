<edition>
<p><hi>W</hi>inter came, and the stone<note>Rebuilt in oak.</note> <choice><sic>brigde</sic><corr>bridge</corr></choice> fell.</p>
<p>It was a <del>cold</del><add>bitter</add> day, and <name>Otto</name>s <del>old</del> cop-<lb/>per bell was <w>un/rung</w>.</p>
<p><scan text="a great"/><scan text="har" whole="harvest"/><scan text="vest" part="2"/><scan text="was lost"/></p>
</edition>
