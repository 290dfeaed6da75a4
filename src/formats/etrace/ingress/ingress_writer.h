// Writes `etrace-ingress`: the ingress port as stimulus for an encoder, a row a cycle.
#pragma once

#include <memory>

#include "base/stream.h"
#include "base/warning.h"
#include "formats/etrace/ingress.h"
#include "formats/etrace/ingress/columns.h"

namespace hartline::etrace {

/// A cycle may have no more groups than `columns`, unless that has no data signals at all.
std::unique_ptr<IngressSink> make_ingress_writer(ByteSink& output, const IngressColumns& columns,
                                                 const Warn& warn);

}  // namespace hartline::etrace
