# The code that needs no server, with its unit tests and fuzzers. The extension itself is built by the Makefile.
cmake_minimum_required(VERSION 4.4)
project(phen LANGUAGES CXX)

option(PHEN_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(PHEN_FUZZ "Build the libFuzzer targets in place of the unit tests; needs clang" OFF)
option(PHEN_WERROR "Treat warnings as errors" OFF)
option(PHEN_PCH "Precompile the library headers" ON)

set(CMAKE_CXX_STANDARD 23)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

add_compile_options(-Wall -Wextra $<$<BOOL:${PHEN_WERROR}>:-Werror>)
if(PHEN_SANITIZE OR PHEN_FUZZ)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=address,undefined)
endif()
if(PHEN_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link -O1)
endif()

find_package(Boost 1.74 REQUIRED)

file(GLOB core_sources CONFIGURE_DEPENDS src/algebra/*.cpp src/language/*.cpp src/engine/*.cpp
     src/engine/*/*.cpp src/drawing/*.cpp src/spatial/*.cpp)
add_library(phen_core STATIC ${core_sources})
target_include_directories(phen_core PUBLIC src)
target_link_libraries(phen_core PUBLIC Boost::headers)

if(PHEN_FUZZ)
    # phen-load's readers. The build of the program itself has the parts that need libpq and libarchive.
    file(GLOB reader_sources CONFIGURE_DEPENDS src/load/*/*.cpp)
    list(FILTER reader_sources EXCLUDE REGEX "/load/(command|database|live)/|/load/bytes/(archive|compression)")
    add_library(phen_readers STATIC ${reader_sources})
    # RapidJSON compares an offset from the null pointer of its empty stack, and then allocates.
    set_source_files_properties(src/load/json/json_reader.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=pointer-overflow)
    target_include_directories(phen_readers PUBLIC src)
    target_link_libraries(phen_readers PUBLIC Boost::headers)

    file(GLOB fuzzer_sources CONFIGURE_DEPENDS test/fuzz/*_fuzzer.cpp)
    foreach(source IN LISTS fuzzer_sources)
        get_filename_component(fuzzer ${source} NAME_WE)
        add_executable(${fuzzer} ${source})
        target_include_directories(${fuzzer} PRIVATE test)
        if(fuzzer MATCHES "^(nmea|text)_")
            target_link_libraries(${fuzzer} PRIVATE phen_readers -fsanitize=fuzzer)
        else()
            target_link_libraries(${fuzzer} PRIVATE phen_core -fsanitize=fuzzer)
        endif()
    endforeach()
else()
    find_package(GTest REQUIRED)
    file(GLOB test_sources CONFIGURE_DEPENDS test/unit/*.cpp)
    add_executable(unit_tests ${test_sources})
    target_include_directories(unit_tests PRIVATE test)
    target_compile_definitions(unit_tests PRIVATE PHEN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_link_libraries(unit_tests PRIVATE phen_core GTest::gtest_main)

    if(PHEN_PCH)
        target_precompile_headers(phen_core PRIVATE src/precompiled.hpp)
        target_precompile_headers(unit_tests PRIVATE src/precompiled.hpp <gtest/gtest.h>)
    endif()

    enable_testing()
    add_test(NAME unit_tests COMMAND unit_tests)
endif()
