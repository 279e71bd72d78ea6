/* The twins of sight.py, which says what each does. */
#include "../../perception/kernels.h"

KERNEL(in_footprints, "ddxI") {
    Py_ssize_t room = a[3].size / 2, count = 0;
    if (a[0].size / 3 * (a[1].size / 2) > room) return DECLINE;
    FOR(eye, a[0].size / 3) FOR(row, a[1].size / 2) {
        const double *from = a[0].d + 3 * eye, *to = a[1].d + 2 * row;
        if (fabs(to[0] - from[0]) <= a[2].x && fabs(to[1] - from[1]) <= a[2].x)
            a[3].i[count] = eye, a[3].i[room + count++] = row;
    }
    return count;
}

KERNEL(mark_hidden, "ddidxxxxB") {
    Py_ssize_t n = a[8].size, k = (Py_ssize_t)a[4].x;
    if (a[0].size != 3 * n || a[1].size != 2 * n || a[2].size != n || k < 1) return DECLINE;
    FOR(i, n) if ((uint64_t)a[2].i[i] >= (uint64_t)(a[3].size / (3 * k))) return DECLINE;
    FOR(i, n) FOR(j, k) {
        const double *eye = a[0].d + 3 * i, *to = a[1].d + 2 * i, *disc = a[3].d + 3 * (a[2].i[i] * k + j);
        double share = (disc[2] - eye[2]) / (a[7].x - eye[2]), reach = a[5].x + share * a[6].x;
        double x = disc[0] - eye[0] - share * (to[0] - eye[0]), y = disc[1] - eye[1] - share * (to[1] - eye[1]);
        a[8].b[i] |= (share > 0) & (share < 1) & (x * x + y * y < reach * reach);
    }
    return 0;
}

MODULE(_kernels, EXPORT(in_footprints), EXPORT(mark_hidden))
