/* The twins of kernels.py, which says what each does. */
#include "../kernels.h"

#define TINY 1e-100
#define VARIANCE_FLOOR 1e-8
#define BLOCK 32 /* samples that are tested at once, without a branch */

KERNEL(move_samples, "Ddxxx") {
    Py_ssize_t n = a[1].size;
    if (a[0].size != 2 * n) return DECLINE;
    double *restrict place = a[0].d, *restrict rate = place + n, *restrict normal = a[1].d;
    double half = a[2].x / 2, kept = a[3].x, spread = a[4].x;
    FOR(i, n) {
        double next = spread * normal[i] + kept * rate[i];
        place[i] += half * (rate[i] + next);
        rate[i] = next;
    }
    return 0;
}

KERNEL(reflect_samples, "DdB") {
    Py_ssize_t n = a[2].size;
    if (a[0].size != 4 * n || a[1].size != 4) return DECLINE;
    FOR(axis, 2) {
        double *place = a[0].d + axis * n, *rate = place + 2 * n;
        double low = a[1].d[axis], high = a[1].d[2 + axis], side = high - low;
        for (Py_ssize_t first = 0; first < n; first += BLOCK) {
            Py_ssize_t end = Py_MIN(first + BLOCK, n), out = 0;
            for (Py_ssize_t i = first; i < end; i++) out += (place[i] < low) | (place[i] > high);
            for (Py_ssize_t i = first; out; i++) if (place[i] < low || place[i] > high) {
                double folded = fmod(place[i] - low, 2 * side);
                if (folded < 0) folded += 2 * side;
                place[i] = clip(high - fabs(folded - side), low, high);
                if (folded > side) rate[i] = -rate[i];
                a[2].b[i] = 1, out--;
            }
        }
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

KERNEL(weigh_misses, "DDDbidD") {
    Py_ssize_t rows = a[2].size, k = rows ? a[0].size / rows : 0;
    if (a[1].size != rows * k || a[4].size != rows * k) return DECLINE;
    if (a[3].size != rows || a[6].size != rows) return DECLINE;
    int64_t unknown = 0;
    FOR(i, rows * k) unknown |= (a[4].i[i] < 0) | (a[4].i[i] >= a[5].size);
    if (unknown) return DECLINE;
    FOR(row, rows) if (a[3].b[row]) {
        double *restrict weight = a[0].d + row * k, *restrict hidden = a[1].d + row * k;
        const int64_t *cameras = a[4].i + row * k;
        const double *restrict overlooked = a[5].d;
        FOR(i, k) {
            double likelihood = hidden[i] + (1 - hidden[i]) * overlooked[cameras[i]] + TINY;
            hidden[i] /= likelihood;
            weight[i] = weight[i] * likelihood + TINY;
        }
        double present = 0, squares = 0;
        FOR(i, k) present += weight[i], squares += weight[i] * weight[i];
        double scale = 1 / (present + a[2].d[row]);
        FOR(i, k) weight[i] *= scale;
        a[2].d[row] *= scale;
        a[6].d[row] = present * present / squares;
    }
    return 0;
}

KERNEL(place_moments, "ddxDD") {
    Py_ssize_t rows = a[3].size / 2, k = rows ? a[1].size / rows : 0;
    if (a[0].size != 2 * rows * k || a[4].size != 4 * rows) return DECLINE;
    FOR(row, rows) {
        const double *x = a[0].d + row * k, *y = x + rows * k, *weight = a[1].d + row * k;
        double total = 0, mx = 0, my = 0, xx = 0, xy = 0, yy = 0, least = a[2].x;
        FOR(i, k) {
            double w = weight[i] > least ? weight[i] + TINY : TINY;
            total += w, mx += w * x[i], my += w * y[i];
        }
        mx /= total, my /= total;
        FOR(i, k) {
            double w = weight[i] > least ? weight[i] + TINY : TINY, dx = x[i] - mx, dy = y[i] - my;
            xx += w * dx * dx, xy += w * dx * dy, yy += w * dy * dy;
        }
        double *mean = a[3].d + 2 * row, *spread = a[4].d + 4 * row;
        mean[0] = mx, mean[1] = my;
        spread[0] = xx / total, spread[1] = spread[2] = xy / total, spread[3] = yy / total;
    }
    return 0;
}

KERNEL(draw_samples, "dddD") {
    Py_ssize_t n = a[0].size / 4, k = a[2].size / 4;
    if (a[1].size != 16 * n || a[3].size != 4 * n * k) return DECLINE;
    FOR(row, n) {
        const double *p = a[1].d + 16 * row, *restrict unit = a[2].d;
        double root[4][4] = {{0}}, jitter = 1e-12 * (1 + p[0] + p[5] + p[10] + p[15]);
        FOR(i, 4) {
            FOR(j, i + 1) {
                double rest = p[4 * i + j] + (i == j ? jitter : 0);
                FOR(m, j) rest -= root[i][m] * root[j][m];
                if (i == j && !(rest > 0)) return DECLINE;
                root[i][j] = i == j ? sqrt(rest) : rest / root[j][j];
            }
            double *restrict out = a[3].d + (i * n + row) * k, mean = a[0].d[4 * row + i];
            const double r0 = root[i][0], r1 = root[i][1], r2 = root[i][2], r3 = root[i][3];
            FOR(s, k) out[s] = mean + (r0 * unit[s] + r1 * unit[k + s] + r2 * unit[2 * k + s]
                                       + r3 * unit[3 * k + s]);
        }
    }
    return 0;
}

KERNEL(refill_clouds, "DDDdidddx") {
    Py_ssize_t rows = a[3].size, n = a[4].size, k = a[7].size, core = n ? a[5].size / (4 * n) : 0;
    if (a[0].size != 4 * rows * k || a[1].size != rows * k || a[2].size != rows * k) return DECLINE;
    if (core > k || a[6].size != 4 * n * (k - core)) return DECLINE;
    FOR(j, n) if ((uint64_t)a[4].i[j] >= (uint64_t)rows) return DECLINE;
    FOR(j, n) {
        Py_ssize_t row = a[4].i[j];
        FOR(axis, 4) {
            double *out = a[0].d + (axis * rows + row) * k;
            memcpy(out, a[5].d + (axis * n + j) * core, 8 * core);
            memcpy(out + core, a[6].d + (axis * n + j) * (k - core), 8 * (k - core));
        }
        FOR(i, k) {
            a[2].d[row * k + i] = a[8].x;
            a[1].d[row * k + i] = (1 - a[3].d[row]) * a[7].d[i] + TINY;
        }
    }
    return 0;
}

static void invert(const double m[4], double inverse[4]) {
    double determinant = m[0] * m[3] - m[1] * m[2];
    inverse[0] = m[3] / determinant, inverse[1] = -m[1] / determinant;
    inverse[2] = -m[2] / determinant, inverse[3] = m[0] / determinant;
}

KERNEL(fuse_sorted, "IDD") {
    Py_ssize_t n = a[0].size, count = 0;
    if (a[1].size != 2 * n || a[2].size != 4 * n) return DECLINE;
    int64_t *labels = a[0].i;
    for (Py_ssize_t first = 0, end; first < n; first = end, count++) {
        double sum[4] = {0}, pull[2] = {0}, precision[4];
        for (end = first; end < n && labels[end] == labels[first]; end++) {
            double *place = a[1].d + 2 * end, *spread = a[2].d + 4 * end;
            spread[0] += VARIANCE_FLOOR, spread[3] += VARIANCE_FLOOR;
            invert(spread, precision);
            FOR(i, 4) sum[i] += precision[i], pull[i / 2] += precision[i] * place[i % 2];
        }
        double *place = a[1].d + 2 * count, *spread = a[2].d + 4 * count;
        invert(sum, spread);
        FOR(i, 2) place[i] = spread[2 * i] * pull[0] + spread[2 * i + 1] * pull[1];
        labels[count] = labels[first];
    }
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

KERNEL(kalman_step, "DDdddx") {
    Py_ssize_t n = a[0].size / 4;
    if (a[1].size != 16 * n || a[2].size != 32 * n) return DECLINE;
    if (a[3].size != 2 * n || a[4].size != 4 * n) return DECLINE;
    FOR(row, n) {
        double *mean = a[0].d + 4 * row, *covariance = a[1].d + 16 * row;
        const double *move = a[2].d + 32 * row, *z = a[3].d + 2 * row, *noise = a[4].d + 4 * row;
        double x[4] = {0}, prior[16], s[4], gain[4][2], rest[16], added[16] = {0};
        FOR(i, 4) FOR(j, 4) x[i] += move[4 * i + j] * mean[j];
        sandwich(move, covariance, move + 16, prior);
        innovation_precision(prior, noise, s);
        double u = z[0] - x[0], v = z[1] - x[1];
        double surprise = u * (s[0] * u + s[1] * v) + v * (s[2] * u + s[3] * v);
        if (surprise > a[5].x) {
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

MODULE(_kernels, EXPORT(move_samples), EXPORT(reflect_samples), EXPORT(count_boxes),
       EXPORT(weigh_misses), EXPORT(place_moments), EXPORT(draw_samples), EXPORT(refill_clouds),
       EXPORT(fuse_sorted), EXPORT(kalman_step))
