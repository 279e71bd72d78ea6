/* The twins of sight.py and textures.py, which say what each does. */
#include "../../perception/kernels.h"

static inline int hides(const double *eye, const double *to, const double *discs, const Argument *radii,
                        double target_radius, double target_height) {
    int hidden = 0;
    FOR(j, radii->size) {
        const double *disc = discs + 3 * j;
        double share = (disc[2] - eye[2]) / (target_height - eye[2]), reach = radii->d[j] + share * target_radius;
        double x = disc[0] - eye[0] - share * (to[0] - eye[0]), y = disc[1] - eye[1] - share * (to[1] - eye[1]);
        hidden |= (share > 0) & (share < 1) & (x * x + y * y < reach * reach);
    }
    return hidden;
}

KERNEL(sight_targets, "didxddxxxgI") {
    Py_ssize_t room = a[10].size / 2, count = 0;
    if (a[1].size * (a[2].size / 2) > room || a[4].size != 3 * a[5].size) return DECLINE;
    if (!all_below(&a[1], a[0].size / 3)) return DECLINE;
    FOR(look, a[1].size) FOR(row, a[2].size / 2) {
        const double *eye = a[0].d + 3 * a[1].i[look], *to = a[2].d + 2 * row;
        if (!(fabs(to[0] - eye[0]) <= a[3].x && fabs(to[1] - eye[1]) <= a[3].x)) continue;
        if (uniform(a[9].g) < a[8].x || hides(eye, to, a[4].d, &a[5], a[6].x, a[7].x)) continue;
        a[10].i[count] = a[1].i[look], a[10].i[room + count++] = row;
    }
    return count;
}

KERNEL(mark_hidden, "ddiddxxB") {
    Py_ssize_t n = a[7].size, k = a[4].size;
    if (a[0].size != 3 * n || a[1].size != 2 * n || a[2].size != n || k < 1) return DECLINE;
    if (!all_below(&a[2], a[3].size / (3 * k))) return DECLINE;
    FOR(i, n) a[7].b[i] |= hides(a[0].d + 3 * i, a[1].d + 2 * i, a[3].d + 3 * k * a[2].i[i], &a[4], a[5].x, a[6].x);
    return 0;
}

/* In whole blocks, which vectorise without a remainder: the next run overwrites the excess. */
enum { BLOCK = 32 };
static inline void mix(unsigned char *restrict out, const unsigned char *restrict from,
                       const uint16_t *restrict shares, Py_ssize_t n) {
    for (; n > 0; n -= BLOCK, out += BLOCK, from += BLOCK, shares += BLOCK)
        FOR(i, BLOCK) out[i] = (uint16_t)(from[i] * (256 - shares[i]) + from[i + 3] * shares[i] + 128) >> 8;
}

/* Mixes two rows, then their neighbouring texels, in runs over which texels and pixels keep step. */
KERNEL(resample, "uxUxxxxx") {
    enum { MOST = 4096 }; /* pixels or texels in a row */
    Py_ssize_t side = (Py_ssize_t)a[1].x, width = (Py_ssize_t)a[3].x, runs = 0;
    if (side < 2 || side > MOST || width < 1 || width > MOST) return DECLINE;
    Py_ssize_t height = a[2].size / (3 * width);
    double u = a[4].x, v = a[5].x, du = a[6].x, dv = a[7].x;
    if (a[0].size != 3 * side * side || !(u >= 0 && v >= 0 && du > 0 && dv > 0)) return DECLINE;
    if (!(u + du * width < side - 1 && v + dv * height < side - 1)) return DECLINE;
    uint16_t shares[3 * MOST + BLOCK] = {0};
    unsigned char row[3 * MOST + BLOCK] = {0}, mixed[3 * MOST + BLOCK];
    int starts[MOST + 1], leads[MOST], left = (int)u, span = 3 * ((int)(u + du * width) - left + 2);
    FOR(x, width) {
        double at = u + du * x;
        int lead = 3 * ((int)at - left - (int)x);
        FOR(c, 3) shares[3 * x + c] = (uint16_t)(256 * (at - (int)at) + 0.5);
        if (!runs || lead != leads[runs - 1]) starts[runs] = 3 * (int)x, leads[runs++] = lead;
    }
    starts[runs] = 3 * (int)width;
    FOR(y, height) {
        double at = v + dv * y;
        uint16_t share = (uint16_t)(256 * (at - (int)at) + 0.5);
        const unsigned char *above = a[0].b + 3 * ((int)at * side + left), *below = above + 3 * side;
#ifdef __GNUC__ /* the processor does not foresee the jump to a later row */
        const unsigned char *later = a[0].b + 3 * ((int)fmin(at + 4 * dv + 1, side - 1) * side + left);
        for (int i = 0; i < span; i += 64) __builtin_prefetch(later + i);
#endif
        FOR(i, span) row[i] = (uint16_t)(above[i] * (256 - share) + below[i] * share + 128) >> 8;
        FOR(run, runs) {
            int first = starts[run];
            mix(mixed + first, row + first + leads[run], shares + first, starts[run + 1] - first);
        }
        memcpy(a[2].b + 3 * width * y, mixed, 3 * width);
    }
    return 0;
}

MODULE(_kernels, EXPORT(resample), EXPORT(sight_targets), EXPORT(mark_hidden))
