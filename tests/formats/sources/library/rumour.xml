<note>A rumour of a bell, which is removed.</note>
