/* No file format holds a covariance, and a model without the constraint has another optimum. So the CIP format shows
 * the constraint but cannot be read back, and no other format is written. */
#include "augfact_scip_private.h"

SCIP_DECL_CONSPRINT(afscip_print) {
    const Entropy *c = SCIPconsGetData(cons);
    SCIP_CALL(SCIPwriteVarName(scip, file, c->eta, TRUE));
    SCIPinfoMessage(scip, file, " <= entropy of %s%zu of (", c->at_most ? "at most " : "", c->s);
    SCIP_CALL(SCIPwriteVarsList(scip, file, c->x, (int)c->n, TRUE, ','));
    SCIPinfoMessage(scip, file, ")");
    return SCIP_OKAY;
}

SCIP_DECL_CONSPARSE(afscip_parse) {
    SCIPerrorMessage("the file does not hold the covariance of <%s>: delete that line, read the rest, and call "
                     "augfact_scip_add\n", name);
    *success = FALSE;
    return SCIP_OKAY;
}

static SCIP_DECL_READERWRITE(refuse_to_drop) {
    *result = SCIP_DIDNOTRUN;
    for (int k = 0; k < nconss; k++) {
        if (SCIPconsGetHdlr(conss[k]) != SCIPfindConshdlr(scip, AFSCIP_NAME)) continue;
        SCIPerrorMessage("this format would drop the entropy constraint <%s>: write a .cip file, or write the model "
                         "before augfact_scip_add\n", SCIPconsGetName(conss[k]));
        return SCIP_WRITEERROR;
    }
    return SCIP_OKAY;
}

/* The others keep their order, on which copying them depends. */
static void move_last_to_front(SCIP *scip) {
    SCIP_READER **readers = SCIPgetReaders(scip), *last = readers[SCIPgetNReaders(scip) - 1];
    memmove(readers + 1, readers, (size_t)(SCIPgetNReaders(scip) - 1) * sizeof *readers);
    readers[0] = last;
}

/* SCIP's writers only warn of a constraint that they leave out. SCIP asks those of a format in turn, so each gets a
 * guard ahead of it, which passes on any model without the constraint. */
SCIP_RETCODE afscip_guard_writers(SCIP *scip) {
    for (int left = SCIPgetNReaders(scip); left > 0; left--) {
        SCIP_READER *writer = SCIPgetReaders(scip)[SCIPgetNReaders(scip) - left], *guard;
        const char *format = SCIPreaderGetExtension(writer);
        char name[SCIP_MAXSTRLEN];
        if (!SCIPreaderCanWrite(writer) || strcmp(format, "cip") == 0) continue;
        SCIPsnprintf(name, SCIP_MAXSTRLEN, AFSCIP_NAME "_%s", SCIPreaderGetName(writer));
        SCIP_CALL(SCIPincludeReaderBasic(scip, &guard, name, "refuses to drop an entropy constraint", format, NULL));
        SCIP_CALL(SCIPsetReaderWrite(scip, guard, refuse_to_drop));
        move_last_to_front(scip);
    }
    return SCIP_OKAY;
}
