-- The workloads of this folder with the same algorithms, on tables that are updated in place: lua5.4 peers.lua NAME
local function below(bound, n, seed)
  local xs = {}
  for i = 1, n do xs[i] = (i - 1 + seed) * 2654435761 % 4294967296 // 256 % bound end
  return xs
end
local function mix(sum, x) return (sum * 31 + x) % 1000000007 end
local function digest(xs)
  local sum = 0
  for i = 1, #xs do sum = mix(sum, xs[i]) end
  return sum
end
local min, max, sqrt = math.min, math.max, math.sqrt

local workloads = {}

function workloads.flat_product()
  local n, a, b, product, total = 200, below(100, 40000, 1), below(100, 40000, 2), {}, 0.0
  for i = 1, n * n do a[i], b[i] = a[i] + 0.0, b[i] + 0.0 end
  for cell = 0, n * n - 1 do
    local row, column, sum = cell // n, cell % n + 1, 0.0
    for k = 0, n - 1 do sum = sum + a[row * n + k + 1] * b[k * n + column] end
    product[cell + 1] = sum
  end
  for i = 1, n * n do total = total + product[i] end
  return total
end

function workloads.heapsort()
  local function sift(xs, last, root)
    local left = 2 * root
    if left > last then return end
    local child = left < last and xs[left] < xs[left + 1] and left + 1 or left
    if xs[root] < xs[child] then
      xs[root], xs[child] = xs[child], xs[root]
      return sift(xs, last, child)
    end
  end
  local xs = below(1000000, 200000, 1)
  for root = #xs // 2, 1, -1 do sift(xs, #xs, root) end
  for last = #xs, 2, -1 do
    xs[1], xs[last] = xs[last], xs[1]
    sift(xs, last - 1, 1)
  end
  return digest(xs)
end

function workloads.shortest_path()
  local n, width, is_open, distances, queue, next = 1000000, 1000, {}, {}, {}, 1
  for cell = 0, n - 1 do is_open[cell + 1], distances[cell + 1] = cell < width or cell * 2654435761 % 101 > 20, 0 end
  local function reach(cell, distance)
    if cell <= n and is_open[cell] and distances[cell] == 0 then distances[cell], queue[#queue + 1] = distance, cell end
  end
  reach(1, 1)
  while next <= #queue do
    local cell = queue[next]
    local column, distance = (cell - 1) % width, distances[cell] + 1
    if column > 0 then reach(cell - 1, distance) end
    if column + 1 < width then reach(cell + 1, distance) end
    if cell > width then reach(cell - width, distance) end
    reach(cell + width, distance)
    next = next + 1
  end
  return digest(distances)
end

function workloads.edit_distance()
  local a, b, row = below(4, 2000, 1), below(5, 2000, 7), {}
  for j = 0, #b do row[j + 1] = j end
  for i = 1, #a do
    local diagonal = row[1]
    row[1] = i
    for j = 1, #b do
      local above = row[j + 1]
      local replaced = a[i] == b[j] and diagonal or diagonal + 1
      row[j + 1], diagonal = min(replaced, min(above, row[j]) + 1), above
    end
  end
  return row[#row]
end

function workloads.knapsack()
  local weights, values, limit, best = below(100, 600, 1), below(100, 600, 9), 6000, {}
  for i = 1, #weights + 1 do
    best[i] = {}
    for w = 1, limit + 1 do best[i][w] = 0 end
  end
  for i = 1, #weights do
    for w = 1, limit + 1 do
      local without = best[i][w]
      best[i + 1][w] = weights[i] < w and max(without, best[i][w - weights[i]] + values[i]) or without
    end
  end
  return best[#best][limit + 1]
end

function workloads.packets()
  local bytes, packets, at, sum = {}, {}, 1, 0
  for _, length in ipairs(below(60, 100000, 1)) do
    for _, byte in ipairs { 7, 0, length } do bytes[#bytes + 1] = byte end
    for i = 0, length - 1 do bytes[#bytes + 1] = i end
  end
  while at <= #bytes do
    assert(#bytes - at >= 2)
    local length, checksum = bytes[at + 1] << 8 | bytes[at + 2], 1
    assert(#bytes - at - 2 >= length)
    for i = at + 3, at + 2 + length do checksum = (checksum * 31 + bytes[i]) & 0xffff end
    packets[#packets + 1], at = { kind = bytes[at], length = length, checksum = checksum }, at + 3 + length
  end
  for _, packet in ipairs(packets) do sum = mix(sum, packet.checksum) end
  return sum
end

function workloads.bodies()
  local bodies, dt, count = {}, 0.01, 0
  for at, i in ipairs(below(1000, 500, 1)) do
    bodies[at] = { x = i + 0.0, y = i % 31 + 0.0, z = i % 17 + 0.0, vx = 1.0, vy = 0.0, vz = 0.0, mass = i % 100 + 0.0 }
  end
  for _ = 1, 10 do
    local moved = {}
    for at, body in ipairs(bodies) do
      local ax, ay, az = 0.0, 0.0, 0.0
      for i = 1, #bodies do
        local other = bodies[i]
        local dx, dy, dz = other.x - body.x, other.y - body.y, other.z - body.z
        local square = dx * dx + dy * dy + dz * dz + 0.01
        local pull = other.mass / (square * sqrt(square))
        ax, ay, az = ax + dx * pull, ay + dy * pull, az + dz * pull
      end
      local vx, vy, vz = body.vx + ax * dt, body.vy + ay * dt, body.vz + az * dt
      local x, y, z = body.x + vx * dt, body.y + vy * dt, body.z + vz * dt
      moved[at] = { x = x, y = y, z = z, vx = vx, vy = vy, vz = vz, mass = body.mass }
    end
    bodies = moved
  end
  for _, body in ipairs(bodies) do count = count + (body.vx > 1.0 and 1 or 0) end
  return count
end

print(workloads[arg[1]]())
