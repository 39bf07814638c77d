<p n="a/b">l'anima, oxen, <hi>L</hi>it, break-<lb break="no"/>water</p>
