<a>
  <b>never closed</a>
