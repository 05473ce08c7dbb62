// Each of these enters the contests of one file.
#pragma once

#include "contest.hpp"

void enter_arrays(const Peers &peers);
void enter_records(const Peers &peers);
void enter_schemas(const Peers &peers);
void enter_captures(const Peers &peers);
void enter_crcs();
void enter_threads();
void enter_planes(const Peers &peers);
void enter_sequences(const Peers &peers);
