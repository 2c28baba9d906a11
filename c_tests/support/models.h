/* Seeded models on every kind of source, with most roles set. Making one allocates nothing here. */
#ifndef MODELS_H
#define MODELS_H

#include "sources.h"

enum { CRITERIA = AUGFACT_CRITERION_MUTUAL + 1, RECIPES = SOURCES * CRITERIA, MODEL_TARGETS = 6 };

typedef struct {
    source kind;
    int32_t criterion;
    /* The candidates. The base has three more variables, which are observed. */
    size_t n, s;
    bool at_most;
} recipe;

/* The recipe of this number, below RECIPES. It is for subsets of exactly s. */
recipe numbered_recipe(size_t number, size_t n, size_t s);
/* Whether its parts go together. */
bool is_allowed(recipe plan);

augfact_error from_recipe(recipe plan, augfact_instance **out);
/* The same, or an exit. */
augfact_instance *recipe_instance(recipe plan);

#endif
