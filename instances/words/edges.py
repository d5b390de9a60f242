"""The words of edge banding."""

from bppkit.instances.words.vocabulary import word_set

BANDING = word_set("""
    band bands banding edge edges edging edgeband edgebanding eb kante kanten umleimer anleimer
    chant chants canto cantos bordo bordi kantenband obrzeże okleina hrana bant кромка 封边
""")
# Columns that say something else of an edge.
OTHER_FACTS = word_set("""
    total sum price cost thickness thick dicke stärke profile finish m ft metres meters area trim
""")
LONG = word_set("l length long lengthwise länge längs lang longueur largo 长")
SHORT = word_set("w b s width short breite quer kurz largeur ancho 宽")
# These mean the longer and the shorter side, whichever is listed as the length.
BY_SIZE = word_set("long short s lang kurz")
FRONT_OR_BACK = word_set("front back rear vorne vorn hinten avant arrière")
BOTTOM_OR_TOP = word_set("bottom top unten oben bas haut")
# The names of each single edge, in the order of `Banding`: bottom, top, left, right.
SINGLE = (
    word_set("bottom front vorne vorn unten avant bas"),
    word_set("top back rear hinten oben arrière haut"),
    word_set("left links gauche"),
    word_set("right rechts droite droit"),
)
YES = word_set("1 x y yes true ja j oui si sí tak да")
NO = word_set("0 n no none nil o raw roh unbanded ohne sans sin false nein keine non nie нет")
EVERY = word_set(
    "4 all all_round all_around all_sides all_edges all_4 4_sides rundum umlaufend alle"
)
