/* The twins of paths.py, which says what each does. */
#include "../../perception/kernels.h"

#define BLOCK 16 /* neighbouring paths, which mostly belong to one target and lie together */
#define MAX_FRAMES 255

KERNEL(count_frames, "ddxDII") {
    Py_ssize_t legs = a[5].size - 1, frames = legs > 0 ? a[0].size / (2 * legs) : 0;
    Py_ssize_t n = frames ? a[1].size / (2 * frames) : 0, stored = 0;
    if (!n || legs > 64 || frames > MAX_FRAMES || a[3].size < legs * n || a[4].size < legs * n) return DECLINE;
    Py_ssize_t blocks = (n + BLOCK - 1) / BLOCK;
    unsigned char (*table)[BLOCK] = calloc(legs * blocks, BLOCK);
    if (!table) return DECLINE;
    double half = a[2].x, swept[64][2][2]; /* leg, axis, low or high */
    FOR(leg, legs) FOR(axis, 2) {
        double *ends = swept[leg][axis], *at = a[0].d + 2 * leg * frames + axis;
        ends[0] = INFINITY, ends[1] = -INFINITY;
        FOR(frame, frames) ends[0] = fmin(ends[0], at[2 * frame] - half), ends[1] = fmax(ends[1], at[2 * frame] + half);
    }
    FOR(block, blocks) {
        double places[MAX_FRAMES][2][BLOCK], least[2] = {INFINITY, INFINITY}, most[2] = {-INFINITY, -INFINITY};
        Py_ssize_t count = Py_MIN(BLOCK, n - block * BLOCK);
        FOR(axis, 2) {
            double low[BLOCK], high[BLOCK];
            FOR(i, BLOCK) low[i] = INFINITY, high[i] = -INFINITY;
            FOR(frame, frames) {
                const double *from = a[1].d + (2 * frame + axis) * n + block * BLOCK;
                double *at = places[frame][axis];
                if (count == BLOCK) memcpy(at, from, 8 * BLOCK);
                else FOR(i, BLOCK) at[i] = i < count ? from[i] : NAN;
                LOOP FOR(i, BLOCK) low[i] = at[i] < low[i] ? at[i] : low[i], high[i] = at[i] > high[i] ? at[i] : high[i];
            }
            FOR(i, BLOCK) least[axis] = Py_MIN(least[axis], low[i]), most[axis] = Py_MAX(most[axis], high[i]);
        }
        FOR(leg, legs) {
            int apart = 0;
            FOR(axis, 2) apart |= (least[axis] > swept[leg][axis][1]) | (most[axis] < swept[leg][axis][0]);
            if (apart) continue;
            int64_t hits[BLOCK] = {0};
            FOR(frame, frames) {
                const double *camera = a[0].d + 2 * (leg * frames + frame), *x = places[frame][0], *y = places[frame][1];
                const double x0 = camera[0] - half, x1 = camera[0] + half, y0 = camera[1] - half, y1 = camera[1] + half;
                LOOP FOR(i, BLOCK) hits[i] += (x[i] >= x0) & (x[i] <= x1) & (y[i] >= y0) & (y[i] <= y1);
            }
            FOR(i, BLOCK) table[leg * blocks + block][i] = (unsigned char)hits[i];
        }
    }
    FOR(leg, legs) {
        FOR(block, blocks) {
            const unsigned char *hits = table[leg * blocks + block], none[BLOCK] = {0};
            if (memcmp(hits, none, BLOCK)) FOR(i, Py_MIN(BLOCK, n - block * BLOCK))
                a[3].d[stored] = hits[i], a[4].i[stored] = block * BLOCK + i, stored += hits[i] > 0;
        }
        a[5].i[leg + 1] = stored;
    }
    free(table);
    return stored;
}

/* A path's legs are the bits of one word, and an open hash table finds the equal words. */
KERNEL(merge_paths, "IID") {
    Py_ssize_t legs = a[1].size - 1, n = a[2].size, count = 0, stored = 0, slots = 4;
    int64_t *columns = a[0].i, *firsts = a[1].i;
    if (legs < 1 || legs > 64 || firsts[0] || firsts[legs] != a[0].size || !all_below(&a[0], n)) return DECLINE;
    FOR(leg, legs) if (firsts[leg] > firsts[leg + 1]) return DECLINE;
    while (slots < 2 * n) slots *= 2;
    uint64_t *words = calloc(n + slots, 8), *table = words + n; /* 1 + the merged column */
    if (!words) return DECLINE;
    FOR(leg, legs) for (int64_t i = firsts[leg]; i < firsts[leg + 1]; i++) words[columns[i]] |= 1ull << leg;
    FOR(path, n) if (words[path]) {
        uint64_t word = words[path], slot = (word ^ word >> 32) * 0x9E3779B97F4A7C15ull >> 32;
        while (table[slot &= slots - 1] && words[table[slot] - 1] != word) slot++;
        if (table[slot]) a[2].d[table[slot] - 1] += a[2].d[path];
        else words[count] = word, a[2].d[count] = a[2].d[path], table[slot] = ++count;
    }
    FOR(leg, legs) {
        FOR(column, count) if (words[column] >> leg & 1) columns[stored++] = column;
        firsts[leg + 1] = stored;
    }
    free(words);
    return count;
}

MODULE(_kernels, EXPORT(count_frames), EXPORT(merge_paths))
