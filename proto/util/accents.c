#include "proto/util/accents.h"

#include "proto/util/utf8.h"

/* From the Unicode Character Database.  Each accented letter takes two bytes.
 */
static const struct {
    uint32_t mark;
    const char *plain, *accented;
} accents[] = {
    {0x300, "AEINOUaeinou", "ÀÈÌǸÒÙàèìǹòù"},
    {0x301, "ACEGILNORSUYZacegilnorsuyz", "ÁĆÉǴÍĹŃÓŔŚÚÝŹáćéǵíĺńóŕśúýź"},
    {0x302, "ACEGHIJOSUWYaceghijosuwy", "ÂĈÊĜĤÎĴÔŜÛŴŶâĉêĝĥîĵôŝûŵŷ"},
    {0x303, "AINOUainou", "ÃĨÑÕŨãĩñõũ"},
    {0x304, "AEIOUYaeiouy", "ĀĒĪŌŪȲāēīōūȳ"},
    {0x306, "AEGIOUaegiou", "ĂĔĞĬŎŬăĕğĭŏŭ"},
    {0x307, "ACEGIOZacegoz", "ȦĊĖĠİȮŻȧċėġȯż"},
    {0x308, "AEIOUYaeiouy", "ÄËÏÖÜŸäëïöüÿ"},
    {0x30a, "AUau", "ÅŮåů"},
    {0x30b, "OUou", "ŐŰőű"},
    {0x30c, "ACDEGHIKLNORSTUZacdeghijklnorstuz",
     "ǍČĎĚǦȞǏǨĽŇǑŘŠŤǓŽǎčďěǧȟǐǰǩľňǒřšťǔž"},
    {0x326, "STst", "ȘȚșț"},
    {0x327, "CEGKLNRSTcegklnrst", "ÇȨĢĶĻŅŖŞŢçȩģķļņŗşţ"},
    {0x328, "AEIOUaeiou", "ĄĘĮǪŲąęįǫų"},
};

static const char *
compose(char letter, uint32_t mark)
{
    for (size_t i = 0; i < ARRAY_SIZE(accents); i++) {
        const char *plain = accents[i].plain;
        const char *found =
            accents[i].mark == mark ? strchr(plain, letter) : NULL;
        if (found) {
            return accents[i].accented + 2 * (found - plain);
        }
    }
    return NULL;
}

void
accents_compose(char *s)
{
    char *to = s;
    while (*s) {
        uint32_t mark;
        const char *letter = s[1] == '\xcc' && utf8_decode(s + 1, &mark)
                                 ? compose(*s, mark)
                                 : NULL;
        if (letter) {
            to = mempcpy(to, letter, 2);
            s += 3;
        } else {
            *to++ = *s++;
        }
    }
    *to = '\0';
}

char
accents_base(const char *s)
{
    const char letter[] = {s[0], s[1], '\0'};
    bool latin = (unsigned char) *s >= 0xc3 && (unsigned char) *s <= 0xc8;
    for (size_t i = 0; latin && i < ARRAY_SIZE(accents); i++) {
        const char *found = strstr(accents[i].accented, letter);
        if (found) {
            return accents[i].plain[(found - accents[i].accented) / 2];
        }
    }
    return '\0';
}
