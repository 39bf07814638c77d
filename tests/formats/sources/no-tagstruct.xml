<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE tides [<!ENTITY port "North <b>Quay</b> harbour">]>
<tides>
  <day n="1">High water at &port; came early.<note>The bell rang at low water.</note></day>
  <day n="2">Low water left the <b>ferry</b> on the sand.</day>
  <day n="3"><note>No reading: <note>the gauge at &port; froze</note>.</note></day>
</tides>
