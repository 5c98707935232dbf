type link = End | Node of int * int ref * link ref * link ref
type cache = {
  arena : unit ref;
  capacity : int;
  index : link IntMap.t ref;
  newest : link ref;
  oldest : link ref;
  hits : int ref;
  misses : int ref;
}

let create arena capacity = {
  arena;
  capacity;
  index = ref IntMap.empty;
  newest = ref End;
  oldest = ref End;
  hits = ref 0;
  misses = ref 0;
}

let unlink cache link = match link with
  | End -> ()
  | Node (_, _, older, newer) ->
    (match !older with
     | End -> cache.oldest := !newer
     | Node (_, _, _, next) -> next := !newer);
    (match !newer with
     | End -> cache.newest := !older
     | Node (_, _, previous, _) -> previous := !older)

let push_newest cache link = match link with
  | End -> ()
  | Node (_, _, older, newer) ->
    older := !(cache.newest);
    newer := End;
    (match !(cache.newest) with
     | End -> cache.oldest := link
     | Node (_, _, _, next) -> next := link);
    cache.newest := link

let evict cache = match !(cache.oldest) with
  | End -> ()
  | Node (key, _, _, _) ->
    unlink cache !(cache.oldest);
    cache.index := IntMap.remove key !(cache.index)

let lookup cache key = match IntMap.find_opt key !(cache.index) with
  | Some (Node (k, value, older, newer)) ->
    let link = Node (k, value, older, newer) in
    cache.hits := !(cache.hits) + 1;
    unlink cache link;
    push_newest cache link;
    Some !value
  | _ ->
    cache.misses := !(cache.misses) + 1;
    None

let store cache key value =
  if IntMap.cardinal !(cache.index) = cache.capacity then evict cache;
  let arena = cache.arena in
  let link = ignore arena; Node (key, ref value, ref End, ref End) in
  push_newest cache link;
  cache.index := IntMap.add key link !(cache.index)

let cached cache compute = fun key -> match lookup cache key with
  | Some value -> value
  | None ->
    let value = compute key in
    store cache key value;
    value

let trial capacity =
  let arena = ref () in
  let cache = create arena capacity in
  let square = cached cache (fun n -> n * n) in
  let total = square 1 + square 2 + square 1 + square 3 + square 2 + square 1 in
  (total, !(cache.hits), !(cache.misses))

let small = ref (0, 0, 0)
let large = ref (0, 0, 0)
let () = par (fun () -> small := trial 2) (fun () -> large := trial 3)
let result = (!small, !large)
