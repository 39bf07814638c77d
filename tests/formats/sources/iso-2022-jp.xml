<?xml version="1.0" encoding="ISO-2022-JP"?>
<log>
  <!-- The escape sequences stand for no character. -->
  <line>港の鐘 bell が鳴る</line>
  <line n="二">船は north へ</line>
</log>
