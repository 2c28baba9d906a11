/* The examples' reader gives the right matrix or the right message. Usage: matrix_file SCRATCH_DIRECTORY */
#include "matrix_file.h"
#include "problem.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static char path[4096], message[4600];
static int failures;

static void check(bool holds, const char *fact) {
    if (holds) return;
    printf("FAILED: %s (last message: %s)\n", fact, message);
    failures++;
}

static void write_fixture(const char *bytes, size_t length) {
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, length, file) != length || fclose(file) != 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
}

static bool reads_as(const char *source, size_t order, const double *expected) {
    size_t n = 0;
    double *matrix = matrix_file_read(source, &n, message, sizeof message);
    bool right = matrix && n == order && memcmp(matrix, expected, n * n * sizeof *matrix) == 0;
    free(matrix);
    return right;
}

static bool refused_with(const char *words) {
    size_t n = 99;
    double *matrix = matrix_file_read(path, &n, message, sizeof message);
    bool right = !matrix && n == 99 && strstr(message, words);
    free(matrix);
    return right;
}

static void accepts(const char *content, size_t n, const double *expected) {
    write_fixture(content, strlen(content));
    check(reads_as(path, n, expected), content);
}

static void refuses(const char *content, const char *words) {
    write_fixture(content, strlen(content));
    check(refused_with(words), content);
}

static const double SAMPLE[] = {4, -0.5, 1, -0.5, 2.25, 0, 1, 0, 3};
static const char *const SPELLINGS[] = {
    /* numpy and MATLAB */
    "4 -0.5 1\n-0.5 2.25 0\n1 0 3\n",
    "# a, b; c\n4.000e+00 -5.000e-01 1.000e+00\n-5.000e-01 2.250e+00 0.000e+00\n1.000e+00 0.000e+00 3.000e+00\n",
    "% saved\n   4.\t  -.5\t  +1\t\n  -0.5\t 2.25\t 0\t\n 1\t 0\t 0.3D1\t\n",
    "4, -0.5, 1 # first\n\n-0.5, 2.25, 0\n1, 0, 3",
    "4\t-0.5\t1\n-0.5 2.25 0\n1\t0\t3\n",
    "3\n4 -0.5 1\n-0.5 2.25 0\n1 0 3\n",
    /* pandas */
    ",0,1,2\n0,4,-0.5,1\n1,-0.5,2.25,0\n2,1,0,3\n",
    ",0.0,1.0,2.0\n0.0,4,-0.5,1\n1.0,-0.5,2.25,0\n2.0,1,0,3\n",
    "0,1,2\n4,-0.5,1\n-0.5,2.25,0\n1,0,3\n",
    "0,4,-0.5,1\n1,-0.5,2.25,0\n2,1,0,3\n",
    " 0 1 2\n0 4 -0.5 1\n1 -0.5 2.25 0\n2 1 0 3\n",
    "id,701,15,32\n701,4,-0.5,1\n15,-0.5,2.25,0\n32,1,0,3\n",
    ",a,b,c\n0,4,-0.5,1\n1,-0.5,2.25,0\n2,1,0,3\n",
    ",Na,K,Ca\nNa,4,-0.5,1\nK,-0.5,2.25,0\nCa,1,0,3\n",
    ",2024-01,2024-02,2024-03\n2024-01,4,-0.5,1\n2024-02,-0.5,2.25,0\n2024-03,1,0,3\n",
    "\tSite 1\tSite 2\tSite 3\nSite 1\t4\t-0.5\t1\nSite 2\t-0.5\t2.25\t0\nSite 3\t1\t0\t3\n",
    /* R */
    "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",4,-0.5,1\n\"2\",-0.5,2.25,0\n\"3\",1,0,3\n",
    "\"\";\"V1\";\"V2\";\"V3\"\n\"1\";4;-0,5;1\n\"2\";-0,5;2,25;0\n\"3\";1;0;3\n",
    "\"V1\" \"V2\" \"V3\"\n\"1\" 4 -0.5 1\n\"2\" -0.5 2.25 0\n\"3\" 1 0 3\n",
    "     [,1] [,2] [,3]\n[1,]  4.0 -0.5 1\n[2,] -0.5 2.25 0\n[3,]  1.0 0 3\n",
    /* spreadsheets */
    "\xef\xbb\xbf" "4,-0.5,1\r\n-0.5,2.25,0\r\n1,0,3\r\n,,\r\n",
    "4,-0.5,1,\r-0.5,2.25,0,\r1,0,3,\r",
    "sep=;\nCovariance, 2024;;\n;;\nZ\xfcrich;Gen\xe8ve;Bern\n4;-0,5;1\n-0,5;2,25;0\n1;0;3\n",
    "\"a, \"\"x\"\"\",b,c\n\"4\",\"-0,5\",\"1\"\n\"-0,5\",\"2,25\",\"0\"\n\"1\",\"0\",\"3\"\n",
    "4 -0,5 1\n-0,5 2,25 0\n1 0 3\n",
    "4\xc2\xa0\xe2\x88\x92" "0.5 1\n-0.5 2.25 0\n1 0 3\n",
    /* labels last */
    "4 -0.5 1 a\n-0.5 2.25 0 b\n1 0 3 c\n",
    "4,-0.5,1,Site 1\n-0.5,2.25,0,Site 2\n1,0,3,Site 3",
    "Covariance 2024\n4,-0.5,1,Site 1,\n-0.5,2.25,0,Site 2,\n1,0,3,Site 3,\n",
    "a;b;c;name\n4;-0,5;1;a\n-0,5;2,25;0;b\n1;0;3;c\n",
    "Na\tK\tCa\n4\t-0.5\t1\tNa\n-0.5\t2.25\t0\tK\n1\t0\t3\tCa\n",
    "0,1,2,name\n4,-0.5,1,a\n-0.5,2.25,0,b\n1,0,3,c\n",
    ",0,1,2,name\n0,4,-0.5,1,a\n1,-0.5,2.25,0,b\n2,1,0,3,c\n",
    "701,15,32,id\n4,-0.5,1,701\n-0.5,2.25,0,15\n1,0,3,32\n",
    "701 15 32\n4 -0.5 1 701\n-0.5 2.25 0 15\n1 0 3 32\n",
    "0,1,2,\n4,-0.5,1,0\n-0.5,2.25,0,1\n1,0,3,2\n",
    "a,b,c,\n4,-0.5,1,1\n-0.5,2.25,0,2\n1,0,3,3\n",
    "\"V1\",\"V2\",\"V3\",\"\"\n4,-0.5,1,\"7\"\n-0.5,2.25,0,\"8\"\n1,0,3,\"9\"\n",
    "2024-01,2024-02,2024-03\n4,-0.5,1,2024-01\n-0.5,2.25,0,2024-02\n1,0,3,2024-03\n",
    "3\n4 -0.5 1 a\n-0.5 2.25 0 b\n1 0 3 c\n",
    /* wrapped */
    "4 -0.5 1 -0.5 2.25 0 1 0 3\n",
    "4,-0.5,1,-0.5,\n2.25,0,\n1,0,3\n",
    "4\n-0,5\n1\n-0,5\n2,25\n0\n1\n0\n3\n",
};

static void every_spelling_gives_the_same_matrix(void) {
    for (size_t k = 0; k < COUNT(SPELLINGS); k++) accepts(SPELLINGS[k], 3, SAMPLE);
}

/* A cut may leave a first number or two that make a 1 x 1 file, but no larger matrix may come of it. */
static void a_file_cut_anywhere_gives_no_other_matrix(void) {
    for (size_t k = 0; k < COUNT(SPELLINGS); k++) {
        const char *whole = SPELLINGS[k];
        if (strstr(whole, "0.3D1")) continue; /* cut to 0.3, it is a sound file */
        for (size_t length = 0; length < strlen(whole); length++) {
            size_t n = 0;
            write_fixture(whole, length);
            double *matrix = matrix_file_read(path, &n, message, sizeof message);
            check(matrix ? n == 1 || reads_as(path, 3, SAMPLE) : strstr(message, "line ") != NULL, whole);
            free(matrix);
        }
    }
}

/* expected: the labels, each followed by a bar. */
static bool has_labels(const char *expected) {
    char joined[200] = "", *unset[1], **labels = unset;
    size_t n = 0;
    double *matrix = matrix_file_read_labelled(path, &n, &labels, message, sizeof message);
    for (size_t k = 0; matrix && labels && k < n; k++) strcat(strcat(joined, labels[k]), "|");
    bool right = matrix && strcmp(joined, expected) == 0;
    if (matrix) free(labels);
    free(matrix);
    return right;
}

static void labels_are(const char *content, const char *expected) {
    write_fixture(content, strlen(content));
    check(has_labels(expected), content);
}

static void labels_come_from_either_side_or_the_header(void) {
    labels_are("a,2,1\nb,1,2\n", "a|b|");
    labels_are("2,1,a\n1,2,b\n", "a|b|");
    labels_are("a,b\n2,1\n1,2\n", "a|b|");
    labels_are("a b\n2 1 1 2\n", "a|b|");
    labels_are("2.5,a\n", "a|");
    labels_are("2.00000 1.00000 a\n1.00000 2.00000 b", "a|b|");
    labels_are("id,007,15\n007,2,1\n15,1,2\n", "007|15|");
    labels_are("7,15,id\n2,1,7\n1,2,15\n", "7|15|");
    labels_are(",a,b\n0,2,1\n1,1,2\n", "a|b|");
    labels_are("id,a,b\n,2,1\n,1,2\n", "a|b|");
    labels_are(",0,1,name\n0,2,1,a\n1,1,2,b\n", "a|b|");
    labels_are("\"\",\"V1\",\"V2\"\n\"a\",2,1\n\"b\",1,2\n", "a|b|");
    labels_are("1,2\n2,1\n1,2\n", "1|2|");
    labels_are("\"a, \"\"x\"\"\",Z\xc3\xbcrich\n2,1\n1,2\n", "a, \"x\"|Z\xc3\xbcrich|");
    labels_are("2 1\n1 2\n", "");
    labels_are("A small covariance\n2 1\n1 2\n", "");
    labels_are("Covariance,\n2,1\n1,2\n", "");
    labels_are("ppm,ppm\n2,1\n1,2\n", "");
    labels_are("3\n2 1 0\n1 2 0\n0 0 1\n", "");
    write_fixture("\xff\xfe" "a\0\xfc\0\x42\xd8\xb7\xdf,\0" "2\0", 14);
    check(has_labels("a\xc3\xbc\xf0\xa0\xae\xb7|"), "labels in UTF-16 come back as UTF-8");
}

static void a_last_column_of_entries_is_not_dropped_as_labels(void) {
    refuses("4 1 1\n1 5 2\n", "cut short");
    refuses("a,b,c\n4,1,1\n1,5,2\n", "cut short");
    refuses("4,1,\"0,5\"\n1,5,\"0,25\"\n", "cut short");
    refuses("2,1,NA\n1,2,NA\n", "line 1, column 3");
    refuses("2,1,err\n1,2,err\nerr,err,err\n", "line 1, column 3");
    refuses("2,1,0,a\n1,x,0,b\n0,0,1,c\n", "line 2, column 2");
    refuses("2,1,0,a\n1,2,0,b\n", "cut short");
    refuses("a,b,name\n1,2,b\n2,1,a\n", "line 1: the columns are labelled in another order");
}

static void wide_encodings_are_read(void) {
    const char *content = "a\tb\tc\r\n4\t-0,5\t1\r\n-0,5\t2,25\t0\r\n1\t0\t3\r\n";
    for (size_t form = 0; form < 8; form++) {
        size_t unit = form & 1 ? 4 : 2, length = 0;
        char bytes[256];
        for (size_t k = form & 2 ? 0 : 1; k <= strlen(content); k++) {
            unsigned long code = k == 0 ? 0xFEFF : (unsigned long)content[k - 1];
            for (size_t b = 0; b < unit; b++) bytes[length++] = (char)(code >> 8 * (form & 4 ? unit - 1 - b : b));
        }
        write_fixture(bytes, length);
        check(reads_as(path, 3, SAMPLE), "UTF-16 and UTF-32, in either order, with or without a mark");
        write_fixture(bytes, length - 1);
        check(refused_with("cut short"), "half a character is refused");
    }
}

static void entries_arrive_exact_and_column_major(void) {
    const double skew[] = {1, 3, 2, 4}, counts[] = {1, 2, 2, 5}, single[] = {2.5}, idle[] = {0, 0, 0, 2};
    const double extreme[] = {0.1, 1.7976931348623157e308, 4.9406564584124654e-324, 0.30000000000000004};
    const double decimals[] = {1.234, 0.125, 0.125, 2};
    accepts("1 2\n3 4\n", 2, skew);
    accepts("1,2\n2,5\n", 2, counts);
    accepts("0,0\n0,2\n", 2, idle);
    accepts("2.5", 1, single);
    accepts(",0\n0,2.5\n", 1, single);
    accepts("\"\",\"a\"\n\"a\",2.5\n", 1, single);
    accepts("1,234;0,125\n0,125;2\n", 2, decimals);
    accepts("0.1 4.9406564584124654e-324\n1.7976931348623157e308 0.30000000000000004\n", 2, extreme);
}

static void bad_cells_are_located(void) {
    refuses("1 0\n\n0 nan\n", "line 3, column 2: \"nan\" is missing or not a finite number");
    refuses("1,-Inf\n0,1\n", "line 1, column 2: \"-Inf\"");
    refuses("1 0\n0 1e999\n", "line 2, column 2: \"1e999\"");
    refuses("\"\",\"a\",\"b\"\n\"a\",1,NA\n\"b\",NA,1\n", "line 2, column 3: \"NA\"");
    refuses("1\t\t0\n\t1\t0\n0\t0\t1\n", "line 1, column 2: \"\" is an empty cell");
    refuses("1 0 0\n0 1.o 0\n0 0 1\n", "line 2, column 2: \"1.o\" is not a number");
    refuses("1,0\n0,\"1", "line 2, column 2");
}

static void a_damaged_variable_is_not_dropped_as_labels(void) {
    refuses("NA,NA,NA\nNA,2,1\nNA,1,2\n", "line 1, column 1");
    refuses("#DIV/0!,#DIV/0!,#DIV/0!\n#DIV/0!,2,1\n#DIV/0!,1,2\n", "line 1, column 1");
    refuses("err,err,err\nerr,2,1\nerr,1,2\n", "line 2, column 1");
    refuses(",,\n,2,1\n,1,2\n", "line 1, column 1: this row and column are empty");
    refuses("2,1,\n1,2,\n,,\n", "line 3, column 3: this row and column are empty");
    refuses(",0.5,0.2\n0.5,2,1\n0.2,1,2\n", "line 1, column 1");
    refuses("9,000.5;1,000.5;1,000.5\n1,000.5;2;1\n1,000.5;1;2\n", "thousands separators");
}

static void wrong_shapes_are_explained(void) {
    refuses("", "no numbers");
    refuses("a,b\n", "line 1: the file ends without a row of numbers");
    refuses("1 0 0\n0 1\n0 0 1\n", "line 2: 2 cells, but line 1 has 3");
    refuses("1 2 3\n2 5 6\n", "line 2: the table ends with 2 rows of 3");
    refuses("a,b,c\n1,2,3\n2,5,6\n", "cut short");
    refuses("a,b,c,d\n2,1,1,1\n", "cut short");
    refuses("0,1,2\n4,1,1\n1,4,1\n", "line 1: the first row or column is 0, 1");
    refuses(",a,b\na,2,1\nb,1,2\nTotal,3,3\n", "line 4: beside their labels");
    refuses("2,1,a\n1,2,b\n3,3,Total\n", "a row too many");
    refuses("17,42\n2,1\n1,2\n", "a header of numbers");
    refuses("4 1 2\n1 5\n3 2 3 6 \n7\n", "line 2: 2 cells");
    refuses("4 1 2\n1 5\n2 3 6 7\n", "do not wrap into a symmetric 3 x 3");
    refuses(",a,b\nb,1,2\na,2,1\n", "line 1: the columns are labelled in another order");
    refuses("1.00e+02 1.00e+00\n1.00e+00 2.50", "line 2, column 2: \"2.50\" is shorter");
}

static void ambiguous_marks_are_refused(void) {
    refuses("1,234\t12\n12\t2,500\n", "line 1, column 1: \"1,234\" is ambiguous");
    refuses("1.234;12\n12;2.500\n", "line 1, column 1: \"1.234\" is ambiguous");
    refuses("4.000\t12\n12\t2.500\n", "line 1, column 1: \"4.000\" is ambiguous");
    refuses("1,5;0.5\n0.5;2\n", "line 1, column 2: \"0.5\" has another decimal mark");
    refuses("2,5\n", "line 1: the comma is ambiguous");
    refuses("1,5,0,5\n0,5,2,5\n", "not square");
}

static void other_formats_are_named(void) {
    refuses("\x1f\x8b\x08", "zcat");
    refuses("\x93NUMPY\x01", "numpy.savetxt");
    refuses("PK\x03\x04", ".xlsx");
    refuses("MATLAB 5.0 MAT-file", ".mat");
    refuses("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n2 2 1\n", "Matrix Market");
    write_fixture("1 0\n0 1\0\0\0", 10);
    check(refused_with("line 2: byte 0x00 shows a binary file"), "NUL bytes are refused");
    remove(path);
    check(refused_with("cannot open"), "an absent file is refused");
}

static void messages_fit_their_buffer(void) {
    char small[7];
    size_t n;
    write_fixture("nan\n", 4);
    check(!matrix_file_read(path, &n, small, sizeof small) && strcmp(small, "line 1") == 0, "a message is cut to fit");
    check(!matrix_file_read(path, &n, NULL, 0), "the message is optional");
}

static void a_dash_is_standard_input(void) {
    write_fixture(SPELLINGS[0], strlen(SPELLINGS[0]));
    check(freopen(path, "rb", stdin) && reads_as("-", 3, SAMPLE), "- reads standard input");
}

static void the_generated_covariance_repeats_and_survives_printing(void) {
    size_t n = 0, m = 0;
    double *first = problem_generate(&n), *second = problem_generate(&m);
    FILE *file = fopen(path, "w");
    if (!first || !second || !file) exit(EXIT_FAILURE);
    check(n == 60 && m == n && memcmp(first, second, n * n * sizeof *first) == 0, "the generator repeats");
    for (size_t k = 0; k < n * n; k++) fprintf(file, "%.18e%c", first[k], (k + 1) % n ? ' ' : '\n');
    fclose(file);
    check(reads_as(path, n, first), "3600 printed entries come back bit for bit");
    free(first);
    free(second);
}

/* expected_n = 0 stands for a refusal. */
static void arguments_give(size_t expected_n, size_t expected_s, const char *a, const char *b, const char *c) {
    char *argv[] = {(char *)"example", (char *)a, (char *)b, (char *)c, NULL};
    size_t n = 0, s = 0;
    double *matrix = problem_from_arguments(1 + !!a + !!b + !!c, argv, &n, &s);
    check(matrix ? n == expected_n && s == expected_s : expected_n == 0, b ? b : a ? a : "no arguments");
    free(matrix);
}

static void arguments_choose_the_problem(void) {
    write_fixture(SPELLINGS[0], strlen(SPELLINGS[0]));
    arguments_give(60, 10, NULL, NULL, NULL);
    arguments_give(60, 7, "", "7", NULL);
    arguments_give(60, 7, "--file", "", "--s=7");
    arguments_give(3, 2, "--file", path, NULL);
    arguments_give(3, 2, path, "", NULL);
    arguments_give(3, 3, path, "3", NULL);
    arguments_give(3, 1, "--s", "1", path);
    const char *const bad[] = {"0", "4", "-1", "2.0", "2x", " 2", "18446744073709551618", "--s", "--size"};
    for (size_t k = 0; k < COUNT(bad); k++) arguments_give(0, 0, path, bad[k], NULL);
    arguments_give(0, 0, path, "1", "2");
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: %s SCRATCH_DIRECTORY\n", argv[0]);
        return EXIT_FAILURE;
    }
    snprintf(path, sizeof path, "%s/matrix_file_fixture.txt", argv[1]);
    setlocale(LC_ALL, ""); /* so that running under a decimal-comma locale tests that too */
    every_spelling_gives_the_same_matrix();
    a_file_cut_anywhere_gives_no_other_matrix();
    labels_come_from_either_side_or_the_header();
    a_last_column_of_entries_is_not_dropped_as_labels();
    wide_encodings_are_read();
    entries_arrive_exact_and_column_major();
    bad_cells_are_located();
    a_damaged_variable_is_not_dropped_as_labels();
    wrong_shapes_are_explained();
    ambiguous_marks_are_refused();
    other_formats_are_named();
    messages_fit_their_buffer();
    a_dash_is_standard_input();
    the_generated_covariance_repeats_and_survives_printing();
    arguments_choose_the_problem();
    remove(path);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
