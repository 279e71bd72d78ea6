/* The twins of kernels.py, which says what each does. */
#include "../kernels.h"

#define TINY 1e-100
#define VARIANCE_FLOOR 1e-8
#define BLOCK 32 /* samples that are tested at once, without a branch */
#define LANES 4  /* partial sums, which the processor adds side by side */

static inline void move(double *restrict place, double *restrict rate, const double *restrict normal,
                        Py_ssize_t n, double dt, double kept, double spread) {
    FOR(i, n) {
        double next = spread * normal[i] + kept * rate[i];
        place[i] += dt / 2 * (rate[i] + next);
        rate[i] = next;
    }
}

/* Along one axis. `outside` may be NULL. */
static inline void reflect(double *place, double *rate, Py_ssize_t n, double low, double high,
                           unsigned char *outside) {
    double side = high - low;
    for (Py_ssize_t first = 0; first < n; first += BLOCK) {
        Py_ssize_t end = Py_MIN(first + BLOCK, n), out = 0;
        for (Py_ssize_t i = first; i < end; i++) out += (place[i] < low) | (place[i] > high);
        for (Py_ssize_t i = first; out; i++) if (place[i] < low || place[i] > high) {
            double folded = place[i] - low;
            if (!(fabs(folded) < 2 * side)) folded = fmod(folded, 2 * side);
            if (folded < 0) folded += 2 * side;
            place[i] = clip(high - fabs(folded - side), low, high);
            if (folded > side) rate[i] = -rate[i];
            if (outside) outside[i] = 1;
            out--;
        }
    }
}

static inline const double *stretch(const Argument *bank, Py_ssize_t count, Generator *rng) {
    return bank->d + (Py_ssize_t)(uniform(rng) * (bank->size - count));
}

KERNEL(move_samples, "Ddxxx") {
    Py_ssize_t n = a[1].size;
    if (a[0].size != 2 * n) return DECLINE;
    move(a[0].d, a[0].d + n, a[1].d, n, a[2].x, a[3].x, a[4].x);
    return 0;
}

KERNEL(reflect_samples, "DdB") {
    Py_ssize_t n = a[2].size;
    if (a[0].size != 4 * n || a[1].size != 4) return DECLINE;
    FOR(axis, 2) reflect(a[0].d + axis * n, a[0].d + (2 + axis) * n, n, a[1].d[axis], a[1].d[2 + axis], a[2].b);
    return 0;
}

KERNEL(drift_samples, "DxxxddgB") {
    enum { CHUNK = 512 }; /* samples that stay in the fastest cache between the two passes */
    Py_ssize_t n = a[7].size;
    if (a[0].size != 4 * n || a[4].size != 4 || a[5].size < 2 * n) return DECLINE;
    const double *normal = stretch(&a[5], 2 * n, a[6].g);
    FOR(axis, 2) for (Py_ssize_t first = 0; first < n; first += CHUNK) {
        Py_ssize_t at = axis * n + first, count = Py_MIN(CHUNK, n - first);
        double *place = a[0].d + at, *rate = place + 2 * n;
        move(place, rate, normal + at, count, a[1].x, a[2].x, a[3].x);
        reflect(place, rate, count, a[4].d[axis], a[4].d[2 + axis], a[7].b + first);
    }
    return 0;
}

KERNEL(count_boxes, "ddI") {
    Py_ssize_t n = a[2].size;
    if (a[0].size != 2 * n) return DECLINE;
    const double *restrict x = a[0].d, *restrict y = x + n;
    int64_t *restrict counts = a[2].i;
    FOR(b, a[1].size / 4) {
        const double *box = a[1].d + 4 * b, x0 = box[0], y0 = box[1], x1 = box[2], y1 = box[3];
        FOR(i, n) counts[i] += (x[i] >= x0) & (x[i] <= x1) & (y[i] >= y0) & (y[i] <= y1);
    }
    return 0;
}

static inline double total(const double *lanes) { return lanes[0] + lanes[1] + lanes[2] + lanes[3]; }

KERNEL(weigh_misses, "DDDBixx") {
    enum { MOST = 64 }; /* cameras over one sample; a power of 2 */
    Py_ssize_t rows = a[2].size, k = rows ? a[0].size / rows : 0, worn = 0;
    if (a[1].size != rows * k || a[4].size != rows * k || a[3].size != rows || k % LANES) return DECLINE;
    uint64_t bits = 0;
    FOR(i, rows * k) bits |= a[4].i[i];
    if (bits >= MOST) return DECLINE;
    double overlooked[MOST];
    FOR(count, (Py_ssize_t)bits + 1) overlooked[count] = pow(a[5].x, count);
    FOR(row, rows) if (a[3].b[row]) {
        double *restrict weight = a[0].d + row * k, *restrict hidden = a[1].d + row * k;
        const int64_t *restrict cameras = a[4].i + row * k;
        double sums[LANES] = {0}, squares[LANES] = {0};
        for (Py_ssize_t first = 0; first < k; first += LANES) {
            double chance[LANES];
            FOR(j, LANES) chance[j] = overlooked[cameras[first + j]];
            LOOP FOR(j, LANES) {
                double before = hidden[first + j], likelihood = before + (1 - before) * chance[j] + TINY;
                double weighed = weight[first + j] = weight[first + j] * likelihood + TINY;
                hidden[first + j] = before / likelihood;
                sums[j] += weighed, squares[j] += weighed * weighed;
            }
        }
        double present = total(sums), scale = 1 / (present + a[2].d[row]);
        FOR(i, k) weight[i] *= scale;
        a[2].d[row] *= scale;
        worn += a[3].b[row] = present * present / total(squares) < a[6].x;
    }
    return worn;
}

KERNEL(place_moments, "ddxDD") {
    Py_ssize_t rows = a[3].size / 2, k = rows ? a[1].size / rows : 0;
    if (a[0].size != 2 * rows * k || a[4].size != 4 * rows || k % LANES) return DECLINE;
    FOR(row, rows) {
        const double *x = a[0].d + row * k, *y = x + rows * k, *weight = a[1].d + row * k;
        double least = a[2].x, sums[6][LANES] = {{0}}; /* of w, wx, wy; then of wxx, wxy, wyy */
        for (Py_ssize_t i = 0; i < k; i += LANES) LOOP FOR(j, LANES) {
            double w = weight[i + j] * (weight[i + j] > least ? 1.0 : 0.0) + TINY;
            sums[0][j] += w, sums[1][j] += w * x[i + j], sums[2][j] += w * y[i + j];
        }
        double mass = total(sums[0]), mx = total(sums[1]) / mass, my = total(sums[2]) / mass;
        for (Py_ssize_t i = 0; i < k; i += LANES) LOOP FOR(j, LANES) {
            double w = weight[i + j] * (weight[i + j] > least ? 1.0 : 0.0) + TINY, dx = x[i + j] - mx, dy = y[i + j] - my;
            sums[3][j] += w * dx * dx, sums[4][j] += w * dx * dy, sums[5][j] += w * dy * dy;
        }
        double *mean = a[3].d + 2 * row, *spread = a[4].d + 4 * row;
        mean[0] = mx, mean[1] = my;
        FOR(i, 4) spread[i] = total(sums[3 + (i + 1) / 2]) / mass;
    }
    return 0;
}

KERNEL(draw_samples, "ddidD") {
    Py_ssize_t n = a[2].size, k = a[3].size / 4;
    if (a[1].size != 4 * a[0].size || a[4].size != 4 * n * k) return DECLINE;
    if (!all_below(&a[2], a[0].size / 4)) return DECLINE;
    FOR(row, n) {
        const double *p = a[1].d + 16 * a[2].i[row], *restrict unit = a[3].d;
        double root[4][4] = {{0}}, jitter = 1e-12 * (1 + p[0] + p[5] + p[10] + p[15]);
        FOR(i, 4) {
            FOR(j, i + 1) {
                double rest = p[4 * i + j] + (i == j ? jitter : 0);
                FOR(m, j) rest -= root[i][m] * root[j][m];
                if (i == j && !(rest > 0)) return DECLINE;
                root[i][j] = i == j ? sqrt(rest) : rest / root[j][j];
            }
            double *restrict out = a[4].d + (i * n + row) * k, mean = a[0].d[4 * a[2].i[row] + i];
            const double r0 = root[i][0], r1 = root[i][1], r2 = root[i][2], r3 = root[i][3];
            FOR(s, k) out[s] = mean + (r0 * unit[s] + r1 * unit[k + s] + r2 * unit[2 * k + s]
                                       + r3 * unit[3 * k + s]);
        }
    }
    return 0;
}

KERNEL(refill_clouds, "DDDdiDdxdxdg") {
    Py_ssize_t rows = a[3].size, n = a[4].size, k = a[6].size, core = n ? a[5].size / (4 * n) : 0;
    if (a[0].size != 4 * rows * k || a[1].size != rows * k || a[2].size != rows * k) return DECLINE;
    Py_ssize_t strays = k - core, draws = 2 * n * strays;
    if (strays < 0 || a[8].size != 4 || a[10].size < draws || !all_below(&a[4], rows)) return DECLINE;
    const double *low = a[8].d, *high = low + 2, *normal = NULL;
    FOR(axis, 2) reflect(a[5].d + axis * n * core, a[5].d + (2 + axis) * n * core, n * core, low[axis], high[axis], NULL);
    FOR(axis, 4) {
        if (axis == 2) normal = stretch(&a[10], draws, a[11].g);
        FOR(j, n) {
            double *out = a[0].d + (axis * rows + a[4].i[j]) * k;
            memcpy(out, a[5].d + (axis * n + j) * core, 8 * core);
            if (normal) FOR(i, strays) out[core + i] = a[9].x * *normal++;
            else FOR(i, strays) out[core + i] = uniform(a[11].g) * (high[axis] - low[axis]) + low[axis];
        }
    }
    FOR(j, n) {
        double *restrict weight = a[1].d + a[4].i[j] * k, *restrict hidden = a[2].d + a[4].i[j] * k;
        const double *restrict shares = a[6].d, presence = 1 - a[3].d[a[4].i[j]], share = a[7].x;
        FOR(i, k) hidden[i] = share, weight[i] = presence * shares[i] + TINY;
    }
    return 0;
}

static void invert(const double m[4], double inverse[4]) {
    double determinant = m[0] * m[3] - m[1] * m[2];
    inverse[0] = m[3] / determinant, inverse[1] = -m[1] / determinant;
    inverse[2] = -m[2] / determinant, inverse[3] = m[0] / determinant;
}

typedef struct { int64_t label, row; double place[2], spread[4]; } Detection;

static int by_label(const void *one, const void *other) {
    const Detection *p = one, *q = other;
    return p->label != q->label ? (p->label > q->label ? 1 : -1) : p->row > q->row ? 1 : -1;
}

KERNEL(fuse_labels, "IDD") {
    Py_ssize_t n = a[0].size, count = 0;
    if (a[1].size != 2 * n || a[2].size != 4 * n) return DECLINE;
    FOR(array, 2) FOR(i, a[1 + array].size) if (!isfinite(a[1 + array].d[i])) return 0;
    Detection *all = malloc(n * sizeof(Detection));
    if (!all) return DECLINE;
    FOR(i, n) {
        all[i].label = a[0].i[i], all[i].row = i;
        memcpy(all[i].place, a[1].d + 2 * i, 16), memcpy(all[i].spread, a[2].d + 4 * i, 32);
    }
    qsort(all, n, sizeof(Detection), by_label);
    for (Detection *next = all; next < all + n; count++) {
        double sum[4] = {0}, pull[2] = {0}, precision[4];
        for (a[0].i[count] = next->label; next < all + n && next->label == a[0].i[count]; next++) {
            next->spread[0] += VARIANCE_FLOOR, next->spread[3] += VARIANCE_FLOOR;
            invert(next->spread, precision);
            FOR(i, 4) sum[i] += precision[i], pull[i / 2] += precision[i] * next->place[i % 2];
        }
        double *place = a[1].d + 2 * count, *spread = a[2].d + 4 * count;
        invert(sum, spread);
        FOR(i, 2) place[i] = spread[2 * i] * pull[0] + spread[2 * i + 1] * pull[1];
    }
    free(all);
    return count;
}

/* out = m p m' + extra, all 4 x 4. */
static void sandwich(const double *m, const double *p, const double *extra, double *out) {
    double left[16] = {0};
    FOR(i, 4) FOR(j, 4) FOR(c, 4) left[4 * i + j] += m[4 * i + c] * p[4 * c + j];
    FOR(i, 4) FOR(j, 4) {
        double sum = 0;
        FOR(c, 4) sum += left[4 * i + c] * m[4 * j + c];
        out[4 * i + j] = sum + extra[4 * i + j];
    }
}

static void innovation_precision(const double *p, const double *noise, double precision[4]) {
    double sum[4] = {p[0] + noise[0], p[1] + noise[1], p[4] + noise[2], p[5] + noise[3]};
    invert(sum, precision);
}

static void transition(double dt, double memory, double sigma, double move[16], double noise[16]) {
    double ratio = dt / memory, lost = -expm1(-ratio), cross = memory * (lost * lost);
    double drift = ratio > 1e-3 ? 2 * (ratio - lost) - lost * lost : pow(ratio, 3) * (2. / 3 - ratio / 2);
    double moves[4] = {1, memory * lost, 0, 1 - lost};
    double noises[4] = {memory * memory * drift, cross, cross, lost * (2 - lost)};
    FOR(i, 4) FOR(j, 4) {
        move[4 * i + j] = i % 2 == j % 2 ? moves[i / 2 * 2 + j / 2] : 0;
        noise[4 * i + j] = i % 2 == j % 2 ? sigma * sigma * noises[i / 2 * 2 + j / 2] : 0;
    }
}

KERNEL(kalman_step, "DDDixxxddx") {
    Py_ssize_t n = a[3].size, filters = a[2].size;
    if (a[0].size != 4 * filters || a[1].size != 16 * filters || !all_below(&a[3], filters)) return DECLINE;
    if (a[7].size != 2 * n || a[8].size != 4 * n) return DECLINE;
    FOR(row, n) {
        double *mean = a[0].d + 4 * a[3].i[row], *covariance = a[1].d + 16 * a[3].i[row], move[32];
        const double *z = a[7].d + 2 * row, *noise = a[8].d + 4 * row;
        transition(a[4].x - a[2].d[a[3].i[row]], a[5].x, a[6].x, move, move + 16);
        a[2].d[a[3].i[row]] = a[4].x;
        double x[4] = {0}, prior[16], s[4], gain[4][2], rest[16], added[16] = {0};
        FOR(i, 4) FOR(j, 4) x[i] += move[4 * i + j] * mean[j];
        sandwich(move, covariance, move + 16, prior);
        innovation_precision(prior, noise, s);
        double u = z[0] - x[0], v = z[1] - x[1];
        double surprise = u * (s[0] * u + s[1] * v) + v * (s[2] * u + s[3] * v);
        if (surprise > a[9].x) {
            FOR(i, 16) prior[i] *= surprise / 2;
            innovation_precision(prior, noise, s);
        }
        FOR(i, 4) {
            FOR(j, 2) gain[i][j] = prior[4 * i] * s[j] + prior[4 * i + 1] * s[2 + j];
            FOR(j, 4) rest[4 * i + j] = (i == j) - (j < 2 ? gain[i][j] : 0);
            mean[i] = x[i] + gain[i][0] * u + gain[i][1] * v;
        }
        FOR(i, 4) FOR(j, 4) FOR(c, 4) added[4 * i + j] += gain[i][c / 2] * noise[c] * gain[j][c % 2];
        sandwich(rest, prior, added, covariance);
    }
    return 0;
}

MODULE(_kernels, EXPORT(move_samples), EXPORT(reflect_samples), EXPORT(drift_samples),
       EXPORT(count_boxes), EXPORT(weigh_misses), EXPORT(place_moments), EXPORT(draw_samples),
       EXPORT(refill_clouds), EXPORT(fuse_labels), EXPORT(kalman_step))
