// Writing E-Trace.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

std::unique_ptr<etrace::IngressSink> create_etrace(const Destination& destination);

}  // namespace hartline::jobs
