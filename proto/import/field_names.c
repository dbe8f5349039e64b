#include "proto/import/field_names.h"

#include <ctype.h>
#include <math.h>

#include "proto/util/utf8.h"

/* Longer text is prose, not the name of a column. */
#define MAX_NAME 80

/* A name has a meaning if its words are one term, perhaps a unit, and fillers.
 * Earlier terms outrank later ones. */
struct term {
    enum column_kind kind;
    bool weak;
    const char *words;
};

static const struct term link_terms[] = {
    {COLUMN_FROM, false,
     "from source src origin origem origen origine fonte fuente desde "
     "von quelle ursprung depart van fra fran skad zrodlo tail "
     "откуда Откуда источник Источник 起点 源 始点"},
    {COLUMN_TO, false,
     "to target dst dest destination destino destinazione alvo hasta hacia "
     "para nach ziel vers cible arrivee naar til till dokad cel head sink tgt "
     "куда Куда назначение Назначение 终点 目标 終点"},
    {COLUMN_FROM, true, "start de da od a u i s 1"},
    {COLUMN_TO, true, "end ende do b z v j d t 2"},
    {COLUMN_LENGTH, false,
     "length len lange laenge longueur lunghezza longitud comprimento extensao "
     "lengte langd dlugosc długosc длина Длина 长度 長さ"},
    {COLUMN_LENGTH, false,
     "distance distancia distanz distanza entfernung strecke afstand avstand "
     "odległosc odleglosc vzdalenost расстояние Расстояние 距离 距離"},
    {COLUMN_LENGTH, false, "dist"},
    {COLUMN_WEIGHT, false, "weight gewicht poids peso waga"},
    {COLUMN_COST, false, "cost metric kosten cout custo coste costo"},
    {COLUMN_NAME, false, "name nom nome nombre naam nazwa"},
    {COLUMN_SRLGS, false, "srlg srlgs"},
    {COLUMN_DIRECTED, false, "directed oneway"},
    {0},
};

static const struct term node_terms[] = {
    {COLUMN_ID, false, "id uid code"},
    {COLUMN_LABEL, false, "label"},
    {COLUMN_LABEL, false, "name nom nome nombre naam nazwa"},
    {COLUMN_LAT, false, "lat latitude latitud latitudine breite breitengrad"},
    {COLUMN_LON, false,
     "lon lng long longitude longitud longitudine lange laenge langengrad "
     "laengengrad"},
    {COLUMN_X, false, "x"},
    {COLUMN_Y, false, "y"},
    {0},
};

#define NODE_WORDS                                                             \
    "node site city vertex pop station roadm endpoint point knoten standort "  \
    "stadt ort noeud nœud ville nodo ciudad citta no cidade"
#define LINK_WORDS "link edge fibre fiber span cable lien liaison enlace"
#define SMALL_WORDS "in of en em de du do da des del deg degrees"

static const struct {
    double km;
    const char *name, *words;
} units[] = {
    {1, "km",
     "km kms kilometer kilometers kilometre kilometres kilometros "
     "quilometros км 公里"},
    {0.001, "m", "m meter meters metre metres metros metri м 米"},
    {1.609344, "mi", "mi mile miles meilen millas milhas"},
    {1.852, "nmi", "nmi"},
    {0.0003048, "ft", "ft feet"},
};

/* Returns the ASCII character that 'code' stands for, else 0. */
static char
to_ascii(uint32_t code)
{
    if (code >= 0xff01 && code <= 0xff5e) { /* Full-width forms. */
        return (char) (code - 0xfee0);
    }
    if (code < 0x80) {
        return (char) code;
    }
    bool sign = code < 0xc0 || (code >= 0x2000 && code < 0x2070)
                || (code >= 0x3000 && code < 0x3020);
    return (char) (sign ? ' ' : utf8_base_letter(code));
}

void
field_names_fold(const char *text, const char *gap, struct buffer *out)
{
    int last = ' ';
    buffer_add(out, "", 0);
    for (size_t n; *text; text += n) {
        uint32_t code = ' ';
        n = utf8_decode(text, &code);
        n += !n;
        if (code >= 0x300 && code < 0x370) { /* Combining accents. */
            continue;
        }

        int c = (unsigned char) to_ascii(code);
        bool in_word = !last || isalnum(last);
        if (in_word && c
            && (!isalnum(c) || (islower(last) && isupper(c))
                || !isdigit(last) != !isdigit(c))) {
            buffer_puts(out, gap);
        }
        if (!c) {
            buffer_add(out, text, n);
        } else if (isalnum(c)) {
            buffer_add(out, &(char){(char) tolower(c)}, 1);
        }
        last = c;
    }
    if (!last || isalnum(last)) {
        buffer_puts(out, gap);
    }
}

/* 'word' ends at a space or a NUL. */
static bool
is_among(const char *word, const char *words)
{
    size_t length = strcspn(word, " ");
    while (*words) {
        size_t n = strcspn(words, " ");
        if (n == length && !memcmp(word, words, n)) {
            return true;
        }
        words += n + (words[n] == ' ');
    }
    return false;
}

static double
unit_of(const char *word)
{
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (is_among(word, units[i].words)) {
            return units[i].km;
        }
    }
    return 0;
}

static void
fold_short(const char *text, const char *gap, struct buffer *out)
{
    field_names_fold(strnlen(text, MAX_NAME) < MAX_NAME ? text : "", gap, out);
}

bool
field_names_is(const char *text, const char *words)
{
    struct buffer word = {0};
    fold_short(text, "", &word);
    bool found = is_among(word.data, words);
    buffer_free(&word);
    return found;
}

bool
field_names_mention(const char *text, const char *words)
{
    struct buffer own = {0};
    bool found = false;
    fold_short(text, " ", &own);
    for (const char *w = own.data; *w && !found; w = strchr(w, ' ') + 1) {
        found = is_among(w, words);
    }
    buffer_free(&own);
    return found;
}

double
field_names_unit(const char *text)
{
    struct buffer word = {0};
    fold_short(text, "", &word);
    double km = unit_of(word.data);
    buffer_free(&word);
    return km;
}

const char *
field_names_unit_name(double km)
{
    for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
        if (fabs(km / units[i].km - 1) < 1e-9) {
            return units[i].name;
        }
    }
    return NULL;
}

double
field_names_unit_in(const char *text)
{
    struct buffer words = {0};
    double km = 0;
    fold_short(text, " ", &words);
    for (const char *w = words.data; *w && km == 0; w = strchr(w, ' ') + 1) {
        km = unit_of(w);
    }
    buffer_free(&words);
    return km;
}

/* Looks in 'words' for one of 'terms', the weak ones only if 'weak'.  Returns
 * false if there is a word that is neither that, a unit nor a filler. */
static bool
read_words(const char *words, const struct term *terms, bool weak,
           const char *fillers, struct field_meaning *meaning)
{
    *meaning = (struct field_meaning){0};
    for (const char *w = words; *w; w = strchr(w, ' ') + 1) {
        const struct term *term = terms;
        while (term->words
               && ((term->weak && !weak) || !is_among(w, term->words))) {
            term++;
        }

        if (term->words && !meaning->kind) {
            meaning->kind = term->kind;
            meaning->rank = 2 + (unsigned) (term - terms);
            meaning->weak = term->weak && !strchr(words, ' ')[1];
        } else if (unit_of(w) > 0) {
            meaning->km_per_unit = unit_of(w);
        } else if (!is_among(w, fillers)
                   && !(is_among(w, "name end")
                        && (meaning->kind == COLUMN_FROM
                            || meaning->kind == COLUMN_TO))) {
            return false;
        }
    }
    return true;
}

struct field_meaning
field_names_link(const char *name)
{
    static const char fillers[] = NODE_WORDS " " LINK_WORDS " " SMALL_WORDS
                                             " id code total route physical";
    struct buffer words = {0};
    struct field_meaning meaning;

    if (field_names_is(name, "unit units lengthunit lengthunits distanceunit "
                             "distanceunits einheit unite unidad unidade")) {
        return (struct field_meaning){.kind = COLUMN_UNIT};
    }
    fold_short(name, " ", &words);
    bool known = read_words(words.data, link_terms, false, fillers, &meaning);
    if (!known || (!meaning.kind && meaning.km_per_unit == 0)) {
        known = read_words(words.data, link_terms, true, fillers, &meaning);
    }

    if (!known) {
        meaning = (struct field_meaning){0};
    } else if (meaning.km_per_unit > 0) {
        /* A lone "m" could be anything, and so could "cost km". */
        bool length = meaning.kind == COLUMN_LENGTH
                      || meaning.kind == COLUMN_WEIGHT
                      || (!meaning.kind && strcmp(words.data, "m ") != 0);
        meaning.kind = length ? COLUMN_LENGTH : COLUMN_NONE;
        meaning.rank = meaning.km_per_unit == 1 ? 0 : 1;
    } else if (!meaning.kind && field_names_is(name, "link lien enlace")) {
        meaning = (struct field_meaning){COLUMN_NAME, ARRAY_SIZE(link_terms),
                                         true, 0};
    }
    buffer_free(&words);
    return meaning;
}

struct field_meaning
field_names_node(const char *name)
{
    struct buffer words = {0};
    struct field_meaning meaning;

    fold_short(name, " ", &words);
    if (!read_words(words.data, node_terms, false, NODE_WORDS " " SMALL_WORDS,
                    &meaning)) {
        meaning = (struct field_meaning){0};
    } else if (!meaning.kind && field_names_is(name, NODE_WORDS)) {
        bool id = field_names_is(name, "node vertex knoten noeud nœud nodo no");
        meaning = (struct field_meaning){id ? COLUMN_ID : COLUMN_LABEL,
                                         ARRAY_SIZE(node_terms) + 2, true, 0};
    }
    buffer_free(&words);
    return meaning;
}
