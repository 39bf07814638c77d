<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented act. In 2003 it was limited to the end of 2009, and in 2005 its fee was doubled. -->
<legge num="7" natura="legge">
  <titolo>Harbour dues</titolo>
  <articolato pubblicazione="1999-12-15" vt_start="2000-01-01" et_start="2000-01-01" tt_start="2000-01-01">
    <ver num="1">
      <capo num="1">
        <ver num="1">
          <articolo num="1">
            <ver num="1">
              <comma num="1">
                <ver num="1">
                  The mooring fee is ten crowns.
                  <ta vt_start="2000-01-01" et_start="2000-01-01" tt_start="2000-01-01" tt_end="2004-12-31"/>
                  <ta vt_start="2000-01-01" vt_end="2004-12-31" et_start="2000-01-01" et_end="2004-12-31" tt_start="2005-01-01"/>
                </ver>
                <ver num="2" an_ref="legge/12/2004">
                  The mooring fee is twenty crowns.
                  <ta vt_start="2005-01-01" et_start="2005-01-01" tt_start="2005-01-01"/>
                </ver>
              </comma>
              <comma num="2">
                <ver num="1">There is a ban on mooring at night.</ver>
              </comma>
              <ta vt_start="2000-01-01" et_start="2000-01-01" tt_start="2000-01-01" tt_end="2002-12-31"/>
              <ta vt_start="2000-01-01" vt_end="2009-12-31" et_start="2000-01-01" et_end="2009-12-31" tt_start="2003-01-01"/>
            </ver>
          </articolo>
        </ver>
      </capo>
    </ver>
  </articolato>
</legge>
