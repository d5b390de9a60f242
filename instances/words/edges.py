"""The words of edge banding."""

from bppkit.instances.words.vocabulary import word_set

BANDING = word_set("""
    band bands banding edge edges edging edgeband edgebanding eb kante kanten umleimer anleimer
    chant chants canto cantos bordo bordi kantenband obrzeże okleina hrana bant кромка 封边 кромки
    крайка крайки kantenbänder bordure borda fita orla kant kantlist obrzeża oklejanie kenar élzárás
    엣지 木口
""")
# Columns that say something else of an edge.
OTHER_FACTS = word_set("""
    total sum price cost thickness thick dicke stärke profile finish m ft metres meters area trim
    толщина товщина цена итого всего м épaisseur espesor grubość
""")
LONG = word_set("""
    l length long lengthwise länge längs lang longueur largo 长 д дл длина длине длинная довжина
    довжині lunghezza comprimento lengte długość boy 长边
""")
SHORT = word_set("""
    w b s width short breite quer kurz largeur ancho 宽 ш шир ширина ширине короткая ширині
    larghezza largura breedte szerokość en 短边
""")
# These mean the longer and the shorter side, whichever is listed as the length.
BY_SIZE = word_set("long short s lang kurz длинная короткая 长边 短边")
FRONT_OR_BACK = word_set("""
    front back rear vorne vorn hinten avant arrière перед передняя спереди frente delante davanti
    voor przód ön 前 зад задняя сзади detrás atrás dietro achter tył arka 后
""")
BOTTOM_OR_TOP = word_set("""
    bottom top unten oben bas haut низ нижняя снизу нижня знизу abajo inferior sotto inferiore onder
    dół alt 下 верх верхняя сверху верхня зверху arriba superior sopra superiore boven góra üst 上
""")
# The names of each single edge, in the order of `Banding`: bottom, top, left, right.
SINGLE = (
    word_set("""
        bottom front vorne vorn unten avant bas перед передняя спереди frente delante davanti voor
        przód ön 前 низ нижняя снизу нижня знизу abajo inferior sotto inferiore onder dół alt 下
    """),
    word_set("""
        top back rear hinten oben arrière haut зад задняя сзади detrás atrás dietro achter tył arka
        后 верх верхняя сверху верхня зверху arriba superior sopra superiore boven góra üst 上
    """),
    word_set("""
        left links gauche лев лево левая слева ліво ліва зліва izquierda izquierdo izq sinistra
        sinistro sx esquerda lewa lewo sol 左
    """),
    word_set("""
        right rechts droite droit прав право правая справа права derecha derecho der destra destro
        dx direita prawa prawo sağ 右
    """),
)
YES = word_set("1 x y yes true ja j oui si sí tak да так sim evet 是 有 х")
NO = word_set("""
    0 n no none nil o raw roh unbanded ohne sans sin false nein keine non nie нет ні não nee yok
    hayır 否 无
""")
EVERY = word_set(
    "4 all all_round all_around all_sides all_edges all_4 4_sides rundum umlaufend alle"
)
