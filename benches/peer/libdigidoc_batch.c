/* Verifies many containers with libdigidoc in one process, which is the fastest way to use it.
 *
 *     libdigidoc_batch CONFIGURATION OUTCOMES < PATHS
 *
 * For each line of PATHS, the file OUTCOMES gets a line of four fields separated by tabs: the
 * number of signatures, the number accepted, the first error code (or 0) and the path. Standard
 * output is left to the library's own chatter.
 *
 * Nothing here signs or asks for a confirmation, so no socket is opened.
 */

#include <stdio.h>
#include <stdlib.h>

#include <libdigidoc/DigiDocConfig.h>
#include <libdigidoc/DigiDocLib.h>
#include <libdigidoc/DigiDocObj.h>
#include <libdigidoc/DigiDocSAXParser.h>

struct outcome {
    int signatures;
    int accepted;
    int first_error;
};

static struct outcome verify(const char *path)
{
    /* Data files are hashed as they are parsed. Keeping their content would only cost time. */
    enum { SKIP_EXTERNAL_FILES = 0, KEEP_NO_CONTENT = 0 };
    SignedDoc *container = NULL;
    struct outcome outcome = { 0 };
    outcome.first_error =
        ddocSaxReadSignedDocFromFile(&container, path, SKIP_EXTERNAL_FILES, KEEP_NO_CONTENT);
    if (outcome.first_error == ERR_OK)
        outcome.signatures = getCountOfSignatures(container);

    for (int index = 0; index < outcome.signatures; index++) {
        int error = verifySignatureAndNotary(container, getSignature(container, index), path);
        if (error == ERR_OK)
            outcome.accepted++;
        else if (outcome.first_error == ERR_OK)
            outcome.first_error = error;
        /* The error list is global, and would be held against the next signature. */
        clearErrors();
    }

    if (container != NULL)
        SignedDoc_free(container);
    clearErrors();
    return outcome;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: %s CONFIGURATION OUTCOMES < PATHS\n", argv[0]);
        return EXIT_FAILURE;
    }
    FILE *outcomes = fopen(argv[2], "w");
    if (outcomes == NULL) {
        perror(argv[2]);
        return EXIT_FAILURE;
    }

    initDigiDocLib();
    /* A named file keeps out the system's settings, which measure over twice as slow. */
    int error = initConfigStore(argv[1]);
    if (error != ERR_OK) {
        fprintf(stderr, "libdigidoc cannot read its configuration: %s\n", getErrorString(error));
        return EXIT_FAILURE;
    }

    char *path = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&path, &capacity, stdin)) > 0;) {
        if (path[length - 1] == '\n')
            path[length - 1] = '\0';
        struct outcome outcome = verify(path);
        fprintf(outcomes, "%d\t%d\t%d\t%s\n",
                outcome.signatures, outcome.accepted, outcome.first_error, path);
    }
    free(path);
    return fclose(outcomes) == 0 && !ferror(stdin) ? EXIT_SUCCESS : EXIT_FAILURE;
}
