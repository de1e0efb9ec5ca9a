/* The baseline: the waiting-time sampler of the paper's Section 5, for GRG with 1BitFlip and 2BitFlip.
 * Each wait is ceil(log(1-U) / log(1-p)). Usage: section5 N TAU RUNS. Prints the mean runtime. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint64_t state = 1;

static uint64_t next(void) { /* SplitMix64 */
    uint64_t z = state += 0x9E3779B97F4A7C15u;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
}

static int free_riders(void) { return __builtin_ctzll(next() | 1ull << 63); }

static double run(int64_t n, double tau) {
    double time = 0;
    int size = 1 + (next() & 1);
    for (int64_t level = free_riders(); level < n;) {
        double p = size == 1 ? 1.0 / n : 2.0 * (n - level - 1) / n / n;
        double u = ((next() >> 11) + 0.5) * 0x1p-53;
        double wait = p > 0 ? ceil(log(1 - u) / log1p(-p)) : INFINITY;
        if (wait <= tau) {
            time += wait;
            level += 1 + free_riders();
        } else {
            time += tau;
            size = 1 + (next() & 1);
        }
    }
    return time;
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    double total = 0;
    for (int r = 0; r < atoi(argv[3]); r++) total += run(atoll(argv[1]), atof(argv[2]));
    printf("%.17g\n", total / atoi(argv[3]));
    return 0;
}
