<?xml version="1.0" encoding="Shift_JIS"?>
<日誌 場所="灯台">
  <!-- One sign is written in two ways, and the second byte of 表 is a backslash. -->
  <行>霧の朝、鐘を鳴らす。距離≒三海里。</行>
  <行>潮の表を見る。風速≒十。ｶﾓﾒが来た。</行>
  <行>鐘は止んだ。視界≒五海里。</行>
</日誌>
