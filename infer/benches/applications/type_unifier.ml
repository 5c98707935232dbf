type term =
  | Lit of int
  | Use of int
  | Lam of int * term
  | App of term * term
  | Both of term * term
type ty = Number | Arrow of ty * ty | Product of ty * ty | Unknown of int * ty option ref
type shown = Num | Fn of shown * shown | Pair of shown * shown | Letter of int
type solver = { arena : unit ref; unknowns : int ref; failed : bool ref }

let unknown solver =
  solver.unknowns := !(solver.unknowns) + 1;
  Unknown (!(solver.unknowns), (ignore solver.arena; ref None))

let rec resolve ty = match ty with
  | Unknown (_, link) -> (match !link with
    | Some target ->
      let root = resolve target in
      link := Some root;
      root
    | None -> ty)
  | _ -> ty

let rec occurs id ty = match resolve ty with
  | Number -> false
  | Arrow (from, into) -> occurs id from || occurs id into
  | Product (left, right) -> occurs id left || occurs id right
  | Unknown (other, _) -> id = other

let bind solver id link ty = if occurs id ty then solver.failed := true else link := Some ty

let rec unify solver a b = match resolve a, resolve b with
  | Number, Number -> ()
  | Unknown (i, link), Unknown (j, other) -> if i <> j then link := Some (Unknown (j, other))
  | Unknown (id, link), ty -> bind solver id link ty
  | ty, Unknown (id, link) -> bind solver id link ty
  | Arrow (a1, a2), Arrow (b1, b2) -> unify solver a1 b1; unify solver a2 b2
  | Product (a1, a2), Product (b1, b2) -> unify solver a1 b1; unify solver a2 b2
  | _ -> solver.failed := true

let rec type_of solver scope term = match term with
  | Lit _ -> Number
  | Use name -> (match IntMap.find_opt name scope with
    | Some ty -> ty
    | None -> solver.failed := true; Number)
  | Lam (name, body) ->
    let parameter = unknown solver in
    Arrow (parameter, type_of solver (IntMap.add name parameter scope) body)
  | App (callee, argument) ->
    let result = unknown solver in
    unify solver (type_of solver scope callee) (Arrow (type_of solver scope argument, result));
    result
  | Both (first, second) -> Product (type_of solver scope first, type_of solver scope second)

let rec show ty = match resolve ty with
  | Number -> Num
  | Arrow (from, into) -> Fn (show from, show into)
  | Product (left, right) -> Pair (show left, show right)
  | Unknown (id, _) -> Letter id

let infer term =
  let arena = ref () in
  let solver = { arena; unknowns = ref 0; failed = ref false } in
  let ty = type_of solver IntMap.empty term in
  if !(solver.failed) then None else Some (show ty)

let apply_to_one = Lam (0, Both (App (Use 0, Lit 1), Lit 2))
let self_apply = Lam (0, App (Use 0, Use 0))
let result = (infer apply_to_one, infer self_apply)
