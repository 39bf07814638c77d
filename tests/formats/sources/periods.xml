<act>
  <eventRef eId="made" date="1990-03-01"/>
  <eventRef eId="repealed" date="2004-07-01"/>
  <temporalGroup eId="old"><timeInterval start="#made" end="#repealed"/></temporalGroup>
  <section period="#old">A toll is due at the bridge.</section>
</act>
