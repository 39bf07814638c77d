<list><item from="1900" to="soon">A malformed date</item></list>
