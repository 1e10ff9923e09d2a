/* A parser by recursive descent: bytes, halves, a jump table and calls through pointers. */
#include "console.h"

static const char *next;
static int16_t variables[26];

static int32_t sum(void);
static int32_t add(int32_t a, int32_t b) { return a + b; }
static int32_t subtract(int32_t a, int32_t b) { return a - b; }
static int32_t (*volatile operators[])(int32_t, int32_t) = {add, 0, subtract};

static int32_t atom(void) {
    char first = *next++;
    int32_t value = first - '0';
    switch (first) {
    case '(': value = sum(); next++; return value;
    case '-': return -atom();
    case '!': return !atom();
    case '#': return (int8_t)atom();
    case '$': return (uint16_t)atom();
    case '&': return atom() >> 3;
    }
    if (first >= 'a') return variables[first - 'a'];
    while (*next >= '0' && *next <= '9') value = value * 10 + *next++ - '0';
    return value;
}

static int32_t product(void) {
    int32_t value = atom();
    while (*next == '*' || *next == '/') value = *next++ == '*' ? value * atom() : value / atom();
    return value;
}

static int32_t sum(void) {
    int32_t value = product();
    while (*next == '+' || *next == '-') {
        int index = *next++ - '+';
        value = operators[index](value, product());
    }
    return value;
}

int main(void) {
    static const char *const lines[] = {
        "a=6*7", "b=(a-100)/-3*(2+a)", "c=40000", "d=c/7-#200", "e=$c+&c+!b", "f=((a+b)*(c-d))/e",
    };
    for (unsigned i = 0; i < sizeof lines / sizeof *lines; i++) {
        next = lines[i] + 2;
        int32_t value = sum();
        variables[lines[i][0] - 'a'] = (int16_t)value;
        report(lines[i], (uint32_t)value);
    }
    return 0;
}
