//! The instruction sets that hot loops are compiled for.

/// Compiles functions for each width of vector, of which one is chosen at run time. A debug build
/// has only the plain ones, and so compiles sooner.
macro_rules! vectorised {
    ($($function:item)*) => {$(
        #[cfg_attr(
            not(debug_assertions),
            multiversion::multiversion(targets(
                "x86_64+avx512f+avx512bw+avx512dq+avx512vl",
                "x86_64+avx2"
            ))
        )]
        $function
    )*};
}
