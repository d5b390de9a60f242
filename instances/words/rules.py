"""The headers of the columns that give rules between items. Each counts only as a whole header."""

from bppkit.instances.words.headers import tokens_of
from bppkit.instances.words.vocabulary import PLACEHOLDERS, simplified, word_set

_GROUPS = word_set("""
    group groups tag tags group_name group_id product_group item_group goods_group
    compatibility_group segregation_group segregation segregation_class storage_class storage_group
    gruppe gruppen warengruppe trenngruppe lagerklasse schlagwort schlagworte groupe groupes grupo
    grupos gruppo gruppi groep grupa skupina grupp ryhmä csoport grup группа група тег теги ομάδα
    组 分组 组别 标签 グループ タグ 그룹 태그
""")
_HAZARDS = word_set("""
    hazard hazards hazard_class hazard_classes hazard_group hazard_category hazmat hazmat_class
    dg_class adr adr_class adr_klasse imdg imdg_class imo_class un_class danger_class
    dangerous_goods_class gefahrgut gefahrgutklasse gefahrklasse gefahrenklasse classe_de_danger
    classe_adr clase_de_peligro clase_adr classe_di_pericolo classe_de_risco classe_de_perigo
    gevarenklasse klasa_zagrożenia klasa_adr třída_nebezpečnosti faroklass fareklasse vaaraluokka
    tehlike_sınıfı класс_опасности клас_небезпеки 危险类别 危险品类别 危険物分類 위험등급
""")
CLASSES = word_set("""
    class classes item_class product_class klasse classe clase klasa třída trieda klass luokka
    osztály clasă sınıf класс клас κλάση 类别 分类 クラス 分類 분류 클래스
""")
# These serve as tags or as classes where a rule asks for one.
CATEGORIES = word_set("""
    category categories family product_family kategorie familie catégorie famille categoría familia
    famiglia categorie kategoria kategori категория категорія 种类 カテゴリ 카테고리
""")
TAGS = _GROUPS | _HAZARDS

APART = word_set("""
    apart keep_apart incompatible incompatible_with incompatibility incompatibilities
    not_compatible_with
    keep_apart_from apart_from keep_away_from away_from separate_from keep_separate_from
    segregate_from not_with never_with not_together_with do_not_pack_with do_not_load_with
    do_not_ship_with do_not_mix_with conflicts conflicts_with conflict_with
    unverträglich_mit unvertraeglich_mit inkompatibel_mit nicht_mit nicht_zusammen_mit getrennt_von
    trennen_von zusammenladeverbot incompatible_avec séparer_de pas_avec incompatible_con
    separar_de no_mezclar_con incompatibile_con separare_da incompatível_com onverenigbaar_met
    niet_samen_met gescheiden_van niezgodny_z niezgodne_z nie_łączyć_z neslučitelné_s oförenlig_med
    uforenelig_med inte_med ikke_med ei_yhdessä uyumsuz несовместим_с несовместимо_с отдельно_от
    несумісний_з несумісно_з 不相容 不兼容 互斥 禁止混装 混載禁止 混載不可 혼재금지
""")
# The cells name either other rows, or a group whose pieces are all apart.
APART_OR_GROUP = word_set("""
    anti_affinity antiaffinity anti_affinität anti_affinité antiafinidad
    anti_afinidad anti_affinità антиаффинность 反亲和 反亲和性
""")
APART_GROUP = word_set("""
    anti_affinity_group antiaffinity_group anti_affinity_rule apart_group spread_group replica_group
    反亲和组
""")

TOGETHER = word_set("""
    together keep_together pack_together ship_together stay_together together_group affinity
    affinity_group same_bin same_box same_sheet same_bar same_host
    same_pallet same_container same_carton same_truck same_board same_roll same_server same_stock
    gleiche_palette gleiche_platte gleiche_stange même_palette même_panneau même_barre
    zusammen zusammenhalten
    zusammen_packen garder_ensemble regrouper juntos mantener_juntos manter_juntos insieme
    tenere_insieme samen samen_houden bij_elkaar trzymać_razem společně tillsammans sammen yhdessä
    együtt împreună birlikte вместе 同箱 一起 同梱 함께
""")
TOGETHER_WITH = word_set("""
    together_with keep_with keep_together_with pack_with ship_with same_bin_as zusammen_mit
    garder_avec junto_con junto_com insieme_a samen_met razem_z spolu_s tillsammans_med sammen_med
    вместе_с разом_з
""")
ORDERS = word_set("""
    order order_id order_no order_nr order_number order_ref orders job job_id job_no job_number
    shipment shipment_id auftrag auftragsnummer auftrags_nr commande pedido ordine
""")
# In a header of a few words, these show that a column has orders, or classes of hazard.
_ORDER_WORDS = word_set("""
    order orders job shipment consignment delivery invoice po so auftrag bestellung bestellnummer
    lieferschein commande pedido ordine zamówienie заказ заказа
""")
_HAZARD_WORDS = word_set("hazard hazards hazmat dg adr imdg imo iata dangerous gefahrgut")
KITS = word_set("kit kit_id kit_no kit_name kit_number bausatz комплект 套件 キット 키트")

ONLY_ON = word_set("""
    only_on only_in only_on_stock allowed_stock allowed_on allowed_in allowed_bins allowed_hosts
    eligible_stock nur_auf nur_in seulement_sur uniquement_sur uniquement_dans solo_en solo_su
    solo_in somente_em apenas_em só_em alleen_op alleen_in tylko_na tylko_w pouze_na jen_na
    endast_på bara_på kun_på только_на только_в лише_на тільки_на 仅限 仅用于 使用可能材 전용
""")

CURRENT = word_set("""
    current_bin current_host current_server current_node current_machine current_shard
    current_worker existing_bin now_in now_on currently_in currently_on aktueller_behälter
    aktueller_host aktueller_server bac_actuel hôte_actuel serveur_actuel contenedor_actual
    host_actual servidor_actual contenitore_attuale host_attuale host_atual servidor_atual
    huidige_bak huidige_host obecny_pojemnik obecny_host текущий_контейнер текущий_хост
    текущий_сервер поточний_хост 当前箱 当前主机 現在のホスト 현재_호스트
""")
HOSTS = word_set("host hôte хост 主机 ホスト 호스트")
# These mean other things too, so they count only in a job that pins items or limits moves.
MAYBE_CURRENT = HOSTS | word_set("""
    bin current server node machine shard worker hostname host_name assigned_to behälter serveur
    servidor сервер
""")
CURRENT_STOCK = word_set("""
    current_stock current_bin_type current_host_type bin_type bin_size host_type host_size
    server_type node_type machine_type behältertyp hosttyp type_d_hôte tipo_de_host тип_хоста
""")
PINNED = word_set("""
    pinned is_pinned do_not_move immovable angeheftet nicht_verschieben épinglé ne_pas_déplacer
    fijado no_mover bloccato non_spostare fixado vastgezet przypięty закреплен закреплено
    закріплено 固定 고정
""")
MAYBE_PINNED = word_set("fixed locked fixiert gesperrt fixe fijo fisso")  # beside a current bin
PINNED_TO = word_set("pinned_to pin_to pinned_on pinned_bin pinned_host fixed_bin fixed_host")
# What stands in a cell that says nothing. 0 may be a class or a bin, and NA a region.
NOTHING = PLACEHOLDERS - {"0", "na"} | word_set("keine keiner aucun ninguno nessuno geen")
# Headers of the names that rules may use, where no column is known as the label.
THINGS = word_set("""
    vm pod service test job task process workload product sku article goods cargo artikel produkt
""")
STOCK_NAMES = MAYBE_CURRENT | CURRENT_STOCK  # in a table of stock


def plain_header(header: str) -> str:
    """Return a header as these lists have it: simplified, and without a remark in brackets."""
    return simplified(header.partition("(")[0].partition("[")[0]).removesuffix(" #")


def heads_orders(header: str) -> bool:
    """Tell whether a header is that of a column of orders, such as Sales order."""
    head = plain_header(header)
    if head in TOGETHER or {"together", "same"}.intersection(head.split()):
        return False
    return head in ORDERS or not _ORDER_WORDS.isdisjoint(head.split())


def heads_hazards(header: str) -> bool:
    """Tell whether a header is that of a column of hazard classes, such as DG or Class (ADR)."""
    return plain_header(header) in _HAZARDS or not _HAZARD_WORDS.isdisjoint(tokens_of(header))
