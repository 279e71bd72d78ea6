/* The twin of formatting.py, which says what it does. */
#include "../../perception/kernels.h"

#define WIDEST 320

static const double TENS[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13,
                              1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Returns the end of what it wrote, or NULL. Where rounding could be in doubt, Python does it. */
static inline char *write_number(char *out, double number, char style, int decimals) {
    int shift = decimals;
    double size = fabs(number);
    while (style == 'e' && shift < 22 && size * TENS[shift] < TENS[decimals]) shift++;
    double scaled = size * TENS[shift], whole = floor(scaled), rest = scaled - whole;
    int in_range = style == 'f' ? whole < 1e9 : whole > TENS[decimals] && whole < TENS[decimals + 1] - 1;
    if (!in_range || fabs(rest - 0.5) < 1e-6) {
        char *text = PyOS_double_to_string(number, style, decimals, 0, NULL);
        if (!text) return PyErr_Clear(), NULL;
        for (char *from = text; *from;) *out++ = *from++;
        PyMem_Free(text);
        return out;
    }
    char digits[12];
    int count = 0, exponent = shift - decimals;
    for (uint32_t left = (uint32_t)whole + (rest > 0.5); left || count <= decimals; left /= 10) digits[count++] = '0' + left % 10;
    if (signbit(number)) *out++ = '-';
    while (count) {
        if (count == decimals) *out++ = '.';
        *out++ = digits[--count];
    }
    if (style == 'e') *out++ = 'e', *out++ = exponent ? '-' : '+', *out++ = '0' + exponent / 10, *out++ = '0' + exponent % 10;
    return out;
}

KERNEL(fill_template, "udU") {
    if (a[2].size < a[0].size + WIDEST * a[1].size) return DECLINE;
    const char *from = (char *)a[0].b, *end = from + a[0].size;
    char *out = (char *)a[2].b;
    Py_ssize_t used = 0;
    while (from < end) {
        if (*from != '%') *out++ = *from++;
        else if (end - from > 1 && from[1] == '%') *out++ = '%', from += 2;
        else {
            if (end - from < 4 || from[1] != '.' || from[2] < '1' || from[2] > '4') return DECLINE;
            if ((from[3] != 'f' && from[3] != 'e') || used == a[1].size) return DECLINE;
            if (!(out = write_number(out, a[1].d[used++], from[3], from[2] - '0'))) return DECLINE;
            from += 4;
        }
    }
    return used == a[1].size ? out - (char *)a[2].b : DECLINE;
}

MODULE(_kernels, EXPORT(fill_template))
