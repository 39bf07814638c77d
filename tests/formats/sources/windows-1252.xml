<menu lang="fr">
  <!-- No declaration: the encoding is given to the build. -->
  <plat prix="12 €">Œufs à la crème, “façon du phare”</plat>
  <plat prix="9 €">Bœuf séché &amp; café</plat>
  <plat prix='4 €'>Crème brûlée – l’été seulement</plat>
</menu>
