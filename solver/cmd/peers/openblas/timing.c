// Usage: timing ORDER RUNS FILE [eigen]. Reads a positive definite matrix of raw doubles, and prints the
// shortest time of each routine in seconds. With the last word it gives only the eigensolver's, as processor
// time, and takes any symmetric matrix. It declares what it calls, and so needs no OpenBLAS headers.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

char *openblas_get_config(void);
void dgemm_(char *, char *, int *, int *, int *, double *, double *, int *, double *, int *, double *, double *, int *);
void dpotrf_(char *, int *, double *, int *, int *, size_t);
void dsyevd_(char *, char *, int *, double *, int *, double *, double *, int *, int *, int *, int *, size_t, size_t);

static int n, info, work_size, index_size, *indices;
static size_t bytes;
static clockid_t timer = CLOCK_MONOTONIC;
static double *a, *c, *values, *work;

static void product(char *transpose) {
	double one = 1, zero = 0;
	dgemm_(transpose, "N", &n, &n, &n, &one, a, &n, a, &n, &zero, c, &n);
}

static void cholesky(char *triangle) {
	memcpy(c, a, bytes);
	dpotrf_(triangle, &n, c, &n, &info, 1);
}

static void eigen(char *triangle) {
	memcpy(c, a, bytes);
	dsyevd_("V", triangle, &n, c, &n, values, work, &work_size, indices, &index_size, &info, 1, 1);
}

static double now(void) {
	struct timespec t;
	clock_gettime(timer, &t);
	return t.tv_sec + 1e-9 * t.tv_nsec;
}

// The matrix is symmetric, so both variants of a routine do the same job. The faster counts.
static void report(char *name, void (*routine)(char *), char *variants, int runs) {
	double best = 1e300;
	for (int i = 0; i < 2 * runs; i++) {
		double start = now();
		routine(variants + i / runs);
		double seconds = now() - start;
		if (info != 0) exit(1);
		if (seconds < best) best = seconds;
	}
	printf("%s: %g\n", name, best);
}

int main(int argc, char **argv) {
	if (argc != 4 && argc != 5) return 2;
	n = atoi(argv[1]);
	bytes = sizeof(double) * n * n;
	work_size = 2 * n * n + 70 * n + 1;
	index_size = 5 * n + 3;
	a = malloc(bytes);
	c = malloc(bytes);
	values = malloc(sizeof(double) * n);
	work = malloc(sizeof(double) * work_size);
	indices = malloc(sizeof(int) * index_size);
	FILE *file = fopen(argv[3], "rb");
	if (!a || !c || !values || !work || !indices || !file || fread(a, bytes, 1, file) != 1) return 1;

	int runs = atoi(argv[2]);
	printf("library: %s\n", openblas_get_config());
	if (argc == 5) {
		timer = CLOCK_PROCESS_CPUTIME_ID;
	} else {
		report("product", product, "NT", runs);
		report("cholesky", cholesky, "LU", runs);
	}
	report("eigen", eigen, "LU", runs);
	return 0;
}
