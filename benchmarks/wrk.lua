-- Sends the requests of a plan in turn. The plan has a line for each: its key, a tab, and its body.
-- Arguments: the plan's file, 1 to add idempotency keys, requests a second (0 for no schedule), a text to count,
-- the seconds before the schedule starts, and 1 to wait for slow results.
local ffi = require("ffi")
ffi.cdef("typedef struct { long seconds; long micros; } moment; int gettimeofday(moment*, void*);")
local moment = ffi.new("moment")
local function now_ms()
  ffi.C.gettimeofday(moment, nil)
  return tonumber(moment.seconds) * 1000 + tonumber(moment.micros) / 1000
end

local threads, plan, sent = {}, {}, 0
counted = 0

function setup(thread) table.insert(threads, thread) end

function init(args)
  math.randomseed(now_ms())
  for line in io.lines(args[1]) do
    local key, body = line:match("(.-)\t(.*)")
    local headers = { ["x-zam-api-key"] = key, ["idempotency-key"] = args[2] == "1" and "@@" or nil }
    headers.prefer = args[6] == "1" and "wait=30" or nil
    local before, after = wrk.format("POST", nil, headers, body):match("^(.-)@@(.*)$")
    table.insert(plan, before and { before, after } or { wrk.format("POST", nil, headers, body) })
  end
  if tonumber(args[3]) > 0 then
    local began, gap, slots = now_ms() + 1000 * tonumber(args[5]), 1000 / tonumber(args[3]), 0
    delay = function()
      slots = slots + 1
      return math.max(0, began + slots * gap - now_ms())
    end
  end
  if args[4] ~= "" then
    response = function(_, _, body)
      if body:find(args[4], 1, true) then counted = counted + 1 end
    end
  end
end

function request()
  sent = sent + 1
  local parts = plan[sent % #plan + 1]
  if not parts[2] then return parts[1] end
  -- As random as a UUIDv4, which is the hardest kind of key for an index.
  local function digits() return math.random(0, 0x7fffffff) end
  return parts[1] .. string.format("%08x%08x%08x%08x", digits(), digits(), digits(), digits()) .. parts[2]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"requests":%d,"seconds":%f,"refused":%d,"broken":%d,"counted":%d,"median_ms":%f}',
    summary.requests, summary.duration / 1e6, errors.status, errors.connect + errors.read + errors.write,
    threads[1]:get("counted"), latency:percentile(50) / 1000))
end
