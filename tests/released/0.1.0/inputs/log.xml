<?xml version="1.0" encoding="UTF-8"?>
<log>
  <day date="1887-11-03"><wind>4</wind><remark>Fog. The bell rung all night.</remark></day>
  <day date="1887-11-04"><remark>The worst gale in years.</remark><wind>14</wind></day>
</log>
