<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!DOCTYPE crew SYSTEM "external.dtd" [<!ENTITY ship "Petrel">]>
<crew>
  <member id="ada" rank="master">Ada Skerry of the &ship;, out of &home;</member>
  <member id="tom" reports="  ada ">Tom Reed, a na&iuml;ve hand</member>
  &orders;
</crew>
