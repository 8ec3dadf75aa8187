/* What generated C calls; the runtime_*.py modules explain the methods. An export gets only the
 * paragraphs that it needs, so each defines one name and has no blank line inside. */

#include <complex.h>
#include <float.h>
#include <math.h>

typedef double complex number;

/* The number mantissa * 2^scale, whose rounding error from sums is about eps * noise * 2^scale.
 * A pole of Gamma has scale +inf. Its reciprocal, with scale -inf, makes any product vanish. */
typedef struct { number mantissa; double scale, noise; } wide;

/* A summand or a branch. The index, if there is one, is the first variable. */
typedef wide (*routine)(const number *variables);

static const double MAX_STEPS = 1e8;

static const double NEGLIGIBLE_BITS = 60;

static const double HUGE_ARGUMENT = 2000;

static const double LOG_TWO = 0.6931471805599453;

static double on_real_axis(number z) {
    return cimag(z) == 0 ? creal(z) : NAN;
}

static int is_whole(number z) {
    return z == floor(creal(z));
}

static number above_cut(number z, double edge) {
    return cimag(z) == 0 && creal(z) < edge ? (number)creal(z) : z;
}

static number beside_cuts(number z) {
    return cimag(z) == 0 && creal(z) > 1 ? conj(creal(z)) : above_cut(z, 0);
}

static number raised(number z, number exponent) {
    if (exponent == 0) return 1;
    if (cimag(z) == 0 && cimag(exponent) == 0 && (creal(z) >= 0 || is_whole(exponent)))
        return pow(creal(z), creal(exponent));
    if (z == 0) return creal(exponent) > 0 ? 0 : NAN;
    return cpow(above_cut(z, 0), exponent);
}

static number exp_minus_one(number z) {
    const double x = creal(z), y = cimag(z), half = sin(y / 2);
    if (y == 0) return expm1(x);
    return expm1(x) * cos(y) - 2 * half * half + I * (exp(x) * sin(y));
}

/* exp(z) less the first `order` terms of its series. */
static number exp_tail(number z, double order) {
    number term = 1, head = 0, tail = 0;
    for (int k = 1; k < order + 25; k++) {
        term *= z / k;
        if (k < order) head += term;
        else tail += term;
    }
    return cabs(z) < 2 ? tail : exp_minus_one(z) - head;
}

/* sin(z) - z. */
static number sine_tail(number z) {
    return (exp_tail(I * z, 3) - exp_tail(-I * z, 3)) * (-0.5 * I);
}

/* log(1 + deviation), whose `rough` value serves away from 1. */
static number log_near_one(number rough, number deviation) {
    return cabs(deviation) < 0.5 ? 2 * catanh(deviation / (2 + deviation)) : rough;
}

/* Of two equal sums, the second if its terms are clearly smaller. */
static number steadier(number first, double first_size, number second, double second_size) {
    return second_size < first_size / 2 ? second : first;
}

static number shifted(number z, double bits) {
    if (bits == 0) return z;
    const int whole = (int)fmax(fmin(bits, 4000), -4000);
    const double x = ldexp(creal(z), whole);
    return cimag(z) == 0 ? x : x + I * ldexp(cimag(z), whole);
}

static double rough_size(number z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

/* The same number, with a mantissa near 1. */
static wide normalised(wide w) {
    int bits = 0;
    if (isfinite(rough_size(w.mantissa))) frexp(cabs(w.mantissa) * sqrt(0.5), &bits);
    return (wide){shifted(w.mantissa, -bits), w.scale + bits, ldexp(w.noise, -bits)};
}

static wide in_range(wide w) {
    const double size = rough_size(w.mantissa);
    return size > 1e-70 && size < 1e70 ? w : normalised(w);
}

static wide wide_number(number mantissa, double scale) {
    return in_range((wide){mantissa, scale, 0});
}

static wide widened(number z) {
    return wide_number(z, 0);
}

/* NaN, where cancellation has left fewer than ten digits. */
static wide checked(wide w) {
    const int lost = w.noise > 0 && w.noise * cbrt(DBL_EPSILON) > cabs(w.mantissa);
    return (wide){lost ? NAN : w.mantissa, w.scale, 0};
}

static number narrowed(wide w) {
    return shifted(checked(w).mantissa, w.scale);
}

static number logarithm(wide z) {
    const wide w = normalised(checked(z));
    return clog(above_cut(w.mantissa, 0)) + w.scale * LOG_TWO;
}

static wide wide_times(wide x, wide y) {
    const double scale = x.scale + y.scale;
    if (scale == -INFINITY) return (wide){0, scale, 0};
    if (isnan(scale)) return widened(NAN);
    const double noise = x.noise * (rough_size(y.mantissa) + y.noise * DBL_EPSILON)
                       + y.noise * rough_size(x.mantissa);
    const int real = cimag(x.mantissa) == 0 && cimag(y.mantissa) == 0;
    const number product = real ? creal(x.mantissa) * creal(y.mantissa) : x.mantissa * y.mantissa;
    return in_range((wide){product, scale, noise});
}

static wide wide_plus(wide x, wide y) {
    if (x.mantissa == 0 && x.noise == 0) return y;
    if (y.mantissa == 0 && y.noise == 0) return x;
    const double largest = fmax(x.scale, y.scale), scale = isfinite(largest) ? largest : 0;
    const number sum = shifted(x.mantissa, x.scale - scale) + shifted(y.mantissa, y.scale - scale);
    const number noise = shifted(x.noise, x.scale - scale) + shifted(y.noise, y.scale - scale);
    return in_range((wide){sum, scale, creal(noise)});
}

/* A sum that the formula writes out. It may well vanish, so its relative noise is kept. */
static wide wide_add(wide x, wide y) {
    wide total = wide_plus(x, y);
    const double size = cabs(shifted(x.mantissa, x.scale - total.scale))
                      + cabs(shifted(y.mantissa, y.scale - total.scale));
    if (size > 0) total.noise *= cabs(total.mantissa) / size;
    return total;
}

/* One number computed in two ways: `plain` has more digits, and `w` more range. */
static wide wide_unless_in_range(number plain, wide w) {
    const int underflow = rough_size(plain) + rough_size(shifted(w.mantissa, w.scale)) < DBL_MIN;
    return isfinite(rough_size(plain)) && !(underflow && w.mantissa != 0) ? widened(plain) : w;
}

static wide wide_exp(number z) {
    const double x = creal(z), bits = fabs(x) < 160 ? 0 : round(x / LOG_TWO);
    /* log 2 in two parts, of which the first has exact multiples. */
    const double rest = fabs(x) > 1e15 ? 0 : x - bits * 0.693359375 + bits * 2.1219444005469057e-4;
    return (wide){cimag(z) == 0 ? exp(rest) : cexp(rest + I * cimag(z)), bits, 0};
}

static wide wide_power(wide base, number exponent) {
    if (exponent == 0) return widened(1);
    if (isinf(base.scale)) return (wide){1, base.scale * creal(exponent), 0};
    const wide w = normalised(checked(base));
    const double size = cabs(w.mantissa), bits = floor(w.scale * creal(exponent));
    if (size == 0 || !isfinite(size)) return widened(raised(w.mantissa, exponent));
    /* Only a huge exponent takes the mantissa out of range: then its modulus goes by logarithms. */
    const double modulus = cabs(exponent * log2(size)) < 1000 ? 1 : size;
    const number power = raised(w.mantissa / modulus, exponent) * raised(2, w.scale * exponent - bits);
    return wide_times(wide_number(power, bits), wide_exp(exponent * log(modulus)));
}

static wide wide_quotient(wide x, wide y) {
    return wide_times(x, (wide){1 / y.mantissa, -y.scale, 0});
}

static int is_pole(number z) {
    return creal(z) <= 0 && is_whole(z);
}

/* Gamma(z) e^z / z^(z - 1/2), for |z| >= 30. */
static number stirling_factor(number z) {
    const number square = 1 / (z * z);
    const number series = 1. / 12 - square * (1. / 360 - square * (1. / 1260 - square / 1680));
    return 2.5066282746310007 * cexp(series / z);
}

static wide wide_gamma(number z) {
    const double pi = 3.141592653589793;
    if (is_pole(z)) return (wide){1, INFINITY, 0};
    if (cimag(z) == 0 && !(fabs(creal(z)) >= 170)) return widened(tgamma(creal(z)));
    if (creal(z) < 0) {
        const number turned = z - 2 * round(creal(z) / 2);
        return wide_quotient(widened(pi / csin(pi * turned)), wide_gamma(1 - z));
    }
    if (cabs(z) < 30) return wide_quotient(wide_gamma(z + 1), widened(z));
    const wide leading = wide_times(wide_power(widened(z), z - 0.5), wide_exp(-z));
    return wide_times(leading, widened(stirling_factor(z)));
}

/* Gamma(a + k)/Gamma(a), in one step where a is so huge that each alone would lose digits. */
static wide gamma_ratio(number a, number k) {
    if (!(creal(a) > HUGE_ARGUMENT && cabs(k) < creal(a) / 2))
        return wide_quotient(wide_gamma(a + k), wide_gamma(a));
    const wide rest = wide_exp((a - 0.5) * log_near_one(0, k / a) - k);
    const wide factor = widened(stirling_factor(a + k) / stirling_factor(a));
    return wide_times(wide_times(wide_power(widened(a + k), k), rest), factor);
}

/* Gamma(a + k)/Gamma(a), also where both have poles. */
static wide wide_rising(number a, number k) {
    if (!is_pole(a) || !is_whole(k)) return gamma_ratio(a, k);
    const wide sign = widened(is_whole(k / 2) ? 1 : -1);
    return wide_times(sign, gamma_ratio(1 - a - k, k));
}

static int is_small_whole(number z) {
    return z != 0 && is_whole(z) && fabs(creal(z)) * DBL_EPSILON < 0.004;
}

static wide wide_binomial(number n, number k) {
    if (is_pole(k + 1)) return (wide){0, -INFINITY, 0};
    const number fewer = creal(n) > HUGE_ARGUMENT && creal(k) > creal(n) / 2 ? n - k : k;
    const wide w = wide_quotient(wide_rising(n - fewer + 1, fewer), wide_gamma(fewer + 1));
    const double nearest = round(creal(narrowed(w)));
    return is_whole(n) && is_whole(k) && is_small_whole(nearest) ? widened(nearest) : w;
}

static wide wide_branch(routine first, routine second, int condition, const number *variables) {
    return condition ? first(variables) : second(variables);
}

static wide term_at(routine term, double index, number *variables) {
    variables[0] = index;
    return term(variables);
}

/* Every term adds to the noise of a sum, unless it is a small integer. */
static wide added(wide total, wide term) {
    if (!is_small_whole(shifted(term.mantissa, term.scale))) term.noise += cabs(term.mantissa);
    return wide_plus(total, term);
}

static int limits_are_fit(double lower, double upper) {
    return upper - lower < MAX_STEPS && is_whole(upper - lower);
}

static wide folded(wide (*join)(wide, wide), wide total, routine term, double lower, double upper,
                   number *variables) {
    if (!limits_are_fit(lower, upper)) return widened(NAN);
    for (double offset = 0; offset <= upper - lower; offset++)
        total = join(total, term_at(term, lower + offset, variables));
    return total;
}

static wide wide_sum(routine term, double lower, double upper, number *variables) {
    return folded(added, widened(0), term, lower, upper, variables);
}

static wide wide_product(routine term, double lower, double upper, number *variables) {
    return folded(wide_times, widened(1), term, lower, upper, variables);
}

/* P(degree), where P(k + 1) = first(k) P(k) - second(k) P(k - 1). */
static wide wide_recurrence(routine first, routine second, double degree, number *variables) {
    wide previous = widened(0), current = widened(1);
    if (degree < 0 || !limits_are_fit(0, degree)) return widened(NAN);
    for (double k = 0; k < degree; k++) {
        wide back = wide_times(term_at(second, k, variables), previous);
        back.mantissa = -back.mantissa;
        previous = current;
        current = wide_plus(wide_times(term_at(first, k, variables), current), back);
    }
    return current;
}

static double size_in_bits(wide w) {
    return isfinite(rough_size(w.mantissa)) ? log2(cabs(w.mantissa)) + w.scale : -INFINITY;
}

/* How many terms matter, from pairs of terms sampled ever further out, as far as `most`. */
static double series_horizon(routine term, double lower, double most, number *variables) {
    double largest = -INFINITY, horizon = 0;
    for (double sample = 1; sample < 1.5 * most; sample *= 1.5) {
        for (int neighbour = 0; neighbour < 2; neighbour++) {
            const double count = floor(fmin(sample, most)) + neighbour;
            const double size = size_in_bits(term_at(term, lower + count - 1, variables)) + log2(count);
            largest = fmax(largest, size);
            if (size > largest - NEGLIGIBLE_BITS) horizon = count;
        }
    }
    return horizon;
}

/* NaN, if the series diverges or needs more than `most` terms. */
static wide wide_series(routine term, double lower, double last_break, double most, number *variables) {
    const double horizon = series_horizon(term, lower, most, variables);
    const double least = fmin(fmax(1.5 * horizon, last_break - lower) + 16, most);
    double largest = -INFINITY, last_to_matter = 0;
    wide total = widened(0);
    for (double offset = 0; horizon < most && offset < 2 * most; offset++) {
        const wide next = term_at(term, lower + offset, variables);
        const double size = size_in_bits(next);
        total = added(total, next);
        largest = fmax(largest, size);
        if (size > largest - NEGLIGIBLE_BITS) last_to_matter = offset;
        if (offset >= fmax(least, last_to_matter + 16) || !isfinite(rough_size(total.mantissa))) return total;
    }
    return widened(NAN);
}
