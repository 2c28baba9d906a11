/* augfact: maximum-entropy sampling. Choose s of n variables so that log det of their covariance, or another
 * criterion of a model, is largest. "Entropy" below is that value.
 *
 * Generated from src/ffi by `make header`; do not edit. SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * Rules for every call:
 * - A call that can fail returns an augfact_error. A failed call writes no output and leaves its handle usable, and
 *   augfact_last_error() says what was wrong. Besides the errors listed with it, any such call can give NULL, MEMORY
 *   or INTERNAL, and on an instance made from a function CALLBACK, NOT_FINITE, NOT_SYMMETRIC or NOT_SEMIDEFINITE.
 * - A null pointer is an error unless it is marked optional. A plain getter given null returns NaN if it returns a
 *   double, and otherwise 0.
 * - A pointer that is not aligned for its type is ARGUMENT.
 * - Inputs are copied, and the caller owns every buffer. Handles may be freed in any order.
 * - An instance may be called from any number of threads at once, a solver from one at a time. An idle solver may be
 *   cloned by many at once.
 * - Every upper bound and cut is rounded outward by a margin that covers rounding, that of augfact_entropy included.
 *   On ordinary input it is below 1e-8.
 * - Reaching a limit or being interrupted is an outcome, not an error. The bounds reported then are still true.
 * - The library prints nothing, installs no signal handler, starts no process, and starts no thread unless asked to.
 * - Indices start at 0. Logarithms are natural. Codes are only ever added to.
 */
