/* The twins of steering.py's kernels. Complex numbers lie as x, y. */
#include "../../../perception/kernels.h"

#define MAX_VEHICLES 700 /* past this, NumPy's tree beats trying every pair */

KERNEL(steer, "ddddbddxxxxDD") {
    Py_ssize_t n = a[1].size;
    const double *points = a[0].d, *low = a[6].d, *high = low + 2;
    double radius = a[7].x, reach = a[8].x, avoidance = a[9].x, sharpest = a[10].x;
    if (n > MAX_VEHICLES || a[6].size != 4) return DECLINE;
    if (a[0].size != 2 * n || a[2].size != 2 * n || a[12].size != 2 * n) return DECLINE;
    if (a[3].size != n || a[4].size != n || a[5].size != n || a[11].size != n) return DECLINE;
    FOR(i, n) {
        const double *own = points + 2 * i, heading = a[1].d[i], range = 2 * radius + reach;
        double near[MAX_VEHICLES][3], push[2] = {0}, wish[2], move[2], share = 1;
        int count = 0; /* of neighbours: the direction to each, and the gap */
        FOR(j, n) {
            double x = points[2 * j] - own[0], y = points[2 * j + 1] - own[1];
            if (x * x + y * y > range * range || j == i) continue;
            double distance = hypot(x, y), *next = near[count++];
            next[0] = x / distance, next[1] = y / distance, next[2] = fmax(distance - 2 * radius, 0);
            FOR(axis, 2) push[axis] += next[axis] * (next[2] / reach - 1);
        }
        FOR(axis, 2) {
            double inside = fmin(fmax(own[axis], low[axis] + reach), high[axis] - reach);
            double wall = a[4].b[i] ? 0 : (inside - own[axis]) / reach;
            wish[axis] = a[2].d[2 * i + axis] + avoidance * (wall + push[axis]);
        }
        double c = cos(heading), s = sin(heading);
        double steering = atan2(wish[1] * c - wish[0] * s, wish[0] * c + wish[1] * s);
        double turn = a[11].d[i] = clip(steering, -sharpest, sharpest) + a[5].d[i];
        move[0] = a[3].d[i] * cos(heading + turn / 2), move[1] = a[3].d[i] * sin(heading + turn / 2);
        FOR(axis, 2) move[axis] = fmin(fmax(own[axis] + move[axis], low[axis]), high[axis]) - own[axis];
        FOR(j, count) {
            double approach = move[0] * near[j][0] + move[1] * near[j][1], allowed = 0.45 * near[j][2];
            if (approach > allowed) share = fmin(share, allowed / approach);
        }
        FOR(axis, 2) a[12].d[2 * i + axis] = move[axis] * share;
    }
    return 0;
}

KERNEL(part_way, "ddddxdDD") {
    Py_ssize_t n = a[1].size;
    if (a[0].size != 2 * n || a[2].size != 2 * n || a[6].size != 2 * n) return DECLINE;
    if (a[3].size != n || a[7].size != n || a[5].size != 4) return DECLINE;
    FOR(i, 2 * n) a[6].d[i] = fmin(fmax(a[0].d[i] + a[4].x * a[2].d[i], a[5].d[i % 2]), a[5].d[2 + i % 2]);
    FOR(i, n) {
        double turned = fmod(a[1].d[i] + a[4].x * a[3].d[i] + Py_MATH_PI, 2 * Py_MATH_PI);
        a[7].d[i] = (turned < 0 ? turned + 2 * Py_MATH_PI : turned) - Py_MATH_PI;
    }
    return 0;
}

MODULE(_kernels, EXPORT(steer), EXPORT(part_way))
