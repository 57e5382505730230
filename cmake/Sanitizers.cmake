# Instrumented builds, for scripts/sanitize and scripts/fuzz. They need clang.
set(TURBOFERRY_SANITIZE "" CACHE STRING "address (with undefined behaviour and the fuzzer), thread, or empty")

if(TURBOFERRY_SANITIZE STREQUAL "address")
  # The fuzzer's coverage counters do nothing in other programs, so one build serves both scripts.
  set(sanitizer_flags -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
  # ASan alone misses a span that overruns one record into the next of the same buffer.
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
elseif(TURBOFERRY_SANITIZE STREQUAL "thread")
  set(sanitizer_flags -fsanitize=thread)
elseif(TURBOFERRY_SANITIZE)
  message(FATAL_ERROR "TURBOFERRY_SANITIZE is address, thread or empty, not ${TURBOFERRY_SANITIZE}")
endif()

if(TURBOFERRY_SANITIZE)
  # The ordinary build is the judge of warnings.
  add_compile_options(${sanitizer_flags} -O1 -gline-tables-only -fno-omit-frame-pointer -Wno-error)
  add_link_options(${sanitizer_flags})
else()
  # With a sanitizer, a shared library gets its runtime from the program that loads it.
  string(APPEND CMAKE_SHARED_LINKER_FLAGS " -Wl,--no-undefined")
endif()
