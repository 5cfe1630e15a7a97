/* bare_loop FIRST COUNT: wakes every millisecond from the monotonic time FIRST, and prints each lateness.
 * All are nanoseconds. Like the scan, it skips the cycles that have gone by while it was late. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

enum { CYCLE = 1000000, SECOND = 1000000000 };

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    long long due = atoll(argv[1]), count = atoll(argv[2]), end = due + count * CYCLE, woken = 0;
    long long *lateness = calloc(count, sizeof *lateness);
    mlockall(MCL_CURRENT | MCL_FUTURE);
    while (due < end) {
        struct timespec time = {due / SECOND, due % SECOND};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
        clock_gettime(CLOCK_MONOTONIC, &time);
        long long late = lateness[woken++] = time.tv_sec * (long long)SECOND + time.tv_nsec - due;
        due += (late / CYCLE + 1) * CYCLE;
    }
    for (long long n = 0; n < woken; n++) printf("%lld\n", lateness[n]);
    return 0;
}
