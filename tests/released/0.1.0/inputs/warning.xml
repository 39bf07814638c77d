<!DOCTYPE a SYSTEM "unread.dtd">
<a>An &unknown; entity.</a>
