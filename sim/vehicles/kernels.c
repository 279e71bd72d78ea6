/* The twins of controller.py's `control`, bodies.py's `load` and legs.py's `along_legs`. */
#include "../../perception/kernels.h"

/* A world vector in the body frame. */
static void to_body(const double *world_from_body, const double *vector, double *out) {
    FOR(j, 3) {
        out[j] = 0;
        FOR(i, 3) out[j] += vector[i] * world_from_body[3 * i + j];
    }
}

KERNEL(control, "ddbdddDDD") {
    Py_ssize_t n = a[2].size;
    if (a[0].size != 18 * n || a[1].size != 9 * n || a[3].size != 36 || a[4].size != 4) return DECLINE;
    if (a[5].size != 10 || a[6].size != 3 * n || a[7].size != 3 * n || a[8].size != 4 * n) return DECLINE;
    const struct {
        double position_gain, velocity_gain, observer_gain, max_speed, max_slope;
        double least_lift, most_lift, max_rpm2, gravity, period;
    } *f = (const void *)a[5].d;
    FOR(d, n) {
        const double *position = a[0].d + 3 * d, *velocity = position + 3 * n, *spin = velocity + 3 * n;
        const double *set = spin + 3 * n, *rotation = a[1].d + 9 * d, y_axis[3] = {0, 1, 0};
        double *outside = a[6].d + 3 * d, *expected = a[7].d + 3 * d;
        double wanted[3], thrust[3], inputs[9], speed = 0, made = 0;
        FOR(i, 3) {
            outside[i] += f->observer_gain * (velocity[i] - expected[i]);
            wanted[i] = set[3 * n + i] + f->position_gain * (set[i] - position[i]);
            speed += wanted[i] * wanted[i];
        }
        double share = f->max_speed / fmax(sqrt(speed), f->max_speed);
        FOR(i, 3) thrust[i] = set[6 * n + i] + f->velocity_gain * (share * wanted[i] - velocity[i]) - outside[i];
        thrust[2] = clip(thrust[2], f->least_lift, f->most_lift);
        double most = thrust[2] * f->max_slope;
        share = most / fmax(hypot(thrust[0], thrust[1]), most);
        FOR(i, 2) thrust[i] *= share;
        to_body(rotation, thrust, inputs), to_body(rotation, spin, inputs + 3);
        to_body(rotation, y_axis, inputs + 6);
        FOR(rotor, 4) {
            double square = 0;
            FOR(i, 9) square += inputs[i] * a[3].d[4 * i + rotor];
            square = a[2].b[d] ? clip(square, 0, f->max_rpm2) : 0;
            made += square * a[4].d[rotor];
            a[8].d[4 * d + rotor] = sqrt(square);
        }
        if (!a[2].b[d]) outside[0] = outside[1] = 0, outside[2] = -f->gravity;
        FOR(i, 3) expected[i] = velocity[i] + (made * rotation[3 * i + 2] + outside[i]) * f->period;
    }
    return 0;
}

KERNEL(load, "dddddD") {
    Py_ssize_t n = a[0].size / 4;
    if (a[1].size != 3 * n || a[2].size != 9 * n || a[5].size != 6 * n) return DECLINE;
    if (a[3].size != 16 || a[4].size != 3) return DECLINE;
    FOR(d, n) {
        const double *rpm = a[0].d + 4 * d;
        double made[4] = {0}, drag[3], *force = a[5].d + 3 * d, *torque = force + 3 * n;
        FOR(rotor, 4) FOR(j, 4) made[j] += rpm[rotor] * rpm[rotor] * a[3].d[4 * rotor + j];
        FOR(i, 3) drag[i] = (rpm[0] + rpm[1] + rpm[2] + rpm[3]) * a[4].d[i] * a[1].d[3 * d + i];
        to_body(a[2].d + 9 * d, drag, force);
        force[2] += made[0];
        FOR(i, 3) torque[i] = made[1 + i];
    }
    return 0;
}

KERNEL(along_legs, "ddxxD") {
    Py_ssize_t n = a[0].size;
    if (a[1].size != n || a[4].size != 3 * n) return DECLINE;
    double s = clip(a[2].x, 0, 1), duration = a[3].x, flown = pow(s, 3) * (10 - 15 * s + 6 * (s * s));
    double speed = 30 * (s * s) * ((1 - s) * (1 - s)) / duration;
    double acceleration = 60 * s * (1 - s) * (1 - 2 * s) / (duration * duration);
    FOR(i, n) {
        double span = a[1].d[i] - a[0].d[i];
        a[4].d[i] = a[0].d[i] + span * flown;
        a[4].d[n + i] = span * speed, a[4].d[2 * n + i] = span * acceleration;
    }
    return 0;
}

MODULE(_kernels, EXPORT(along_legs), EXPORT(control), EXPORT(load))
