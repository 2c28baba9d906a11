/* Bringing encodings, line ends and typographic characters to one form. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t unit; /* bytes in a code unit */
    bool big_endian;
} Encoding;

static unsigned long unit_at(const Text *text, size_t at, Encoding encoding) {
    unsigned long code = 0;
    for (size_t k = 0; k < encoding.unit; k++)
        code = code << 8 | (unsigned char)text->bytes[at + (encoding.big_endian ? k : encoding.unit - 1 - k)];
    return code;
}

/* Without a byte-order mark, UTF-16 and UTF-32 show by most of their units being ASCII. */
static Encoding detect_encoding(const Text *text) {
    static const Encoding WIDE[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t k = 0; k < sizeof WIDE / sizeof *WIDE; k++) {
        size_t units = 0, ascii = 0;
        for (; units < 4096 && (units + 1) * WIDE[k].unit <= text->length; units++) {
            unsigned long code = unit_at(text, units * WIDE[k].unit, WIDE[k]);
            if (units == 0 && code == 0xFEFF) return WIDE[k];
            ascii += code >= '\t' && code <= '~';
        }
        if (2 * ascii > units) return WIDE[k];
    }
    Encoding narrow = {1, false};
    return narrow;
}

/* The character at *at, which moves past it. Half of a surrogate pair becomes the replacement character. */
static unsigned long next_character(const Text *text, size_t *at, Encoding encoding) {
    unsigned long code = unit_at(text, *at, encoding);
    *at += encoding.unit;
    if (code >> 10 == 0xD800 >> 10 && *at < text->length && unit_at(text, *at, encoding) >> 10 == 0xDC00 >> 10) {
        code = 0x10000 + ((code & 0x3FF) << 10 | (unit_at(text, *at, encoding) & 0x3FF));
        *at += encoding.unit;
    }
    return code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF) ? 0xFFFD : code;
}

static char *put_utf8(unsigned long code, char *out) {
    static const unsigned char LEADS[] = {0, 0xC0, 0xE0, 0xF0};
    int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(LEADS[following] | code >> 6 * following);
    while (following-- > 0) *out++ = (char)(0x80 | (code >> 6 * following & 0x3F));
    return out;
}

static bool widen_to_utf8(Text *text, Encoding encoding, Fault *why) {
    if (text->length % encoding.unit)
        return fault(why, "the UTF-%zu text ends inside a character; the file is cut short", 8 * encoding.unit);
    char *bytes = (char *)malloc(text->length / encoding.unit * 4 + 1);
    if (!bytes) return fault(why, "not enough memory to hold the file");
    char *out = bytes;
    for (size_t at = 0; at < text->length;) out = put_utf8(next_character(text, &at, encoding), out);
    *out = '\0';
    free(text->bytes);
    text->bytes = bytes;
    text->length = (size_t)(out - bytes);
    return true;
}

/* No replacement is longer than what it replaces, so the text is rewritten in place. */
static const struct {
    const char *from;
    const char *to;
} PLAIN_FORMS[] = {
    {"\r\r\n", "\n"}, /* CRLF written through a text-mode stream on Windows */
    {"\r\n", "\n"},
    {"\r", "\n"},
    {"\f", " "},
    {"\xef\xbb\xbf", ""},   /* byte-order mark */
    {"\xe2\x80\x8b", ""},   /* zero-width space */
    {"\xc2\xa0", " "},      /* no-break space */
    {"\xe2\x80\xaf", " "},  /* narrow no-break space */
    {"\xe2\x88\x92", "-"},  /* minus sign */
    {"\xe2\x80\x93", "-"},  /* en dash */
    {"\xe2\x80\x94", "--"}, /* em dash */
    {"\xe2\x80\x9c", "\""},
    {"\xe2\x80\x9d", "\""},
};

static bool normalise(Text *text, Fault *why) {
    const size_t forms = sizeof PLAIN_FORMS / sizeof *PLAIN_FORMS;
    const char *in = text->bytes, *end = in + text->length;
    char *out = text->bytes;
    if (in < end && end[-1] == '\x1a') end--; /* the end-of-file mark of DOS */
    while (in < end) {
        unsigned char byte = (unsigned char)*in;
        if ((byte >= ' ' && byte < 0x80) || byte == '\n' || byte == '\t') {
            *out++ = *in++;
            continue;
        }
        size_t k = 0;
        while (k < forms && strncmp(in, PLAIN_FORMS[k].from, strlen(PLAIN_FORMS[k].from)) != 0) k++;
        if (k < forms) {
            in += strlen(PLAIN_FORMS[k].from);
            for (const char *to = PLAIN_FORMS[k].to; *to; to++) *out++ = *to;
        } else if (byte >= 0x80) {
            *out++ = *in++;
        } else {
            size_t line = 1;
            for (const char *c = text->bytes; c < out; c++) line += *c == '\n';
            return fault(why, "line %zu: byte 0x%02x shows a binary file; save the matrix as CSV", line, byte);
        }
    }
    *out = '\0';
    text->length = (size_t)(out - text->bytes);
    return true;
}

bool text_decode(Text *text, Fault *why) {
    Encoding encoding = detect_encoding(text);
    return (encoding.unit == 1 || widen_to_utf8(text, encoding, why)) && normalise(text, why);
}
