(** * What all four problems share

    Numbers are exact rationals, and [==] is their equality. Facilities, clients and everything else that is counted are
    natural numbers from 0. A table is a function, and only its values within the stated range matter. *)

From Coq Require Import QArith Qminmax List.
Import ListNotations.

(** ** Sums *)

Definition below (count : nat) : list nat := seq 0 count.

Fixpoint sum {Item : Type} (items : list Item) (term : Item -> Q) : Q :=
  match items with
  | [] => 0
  | item :: rest => term item + sum rest term
  end.

Definition rational (count : nat) : Q := inject_Z (Z.of_nat count).

Definition indicator (condition : bool) : Q := if condition then 1 else 0.

Definition positive_part (value : Q) : Q := Qmax 0 value.

Notation "a <=? b" := (Qle_bool a b) (at level 70) : Q_scope.
Notation "a <? b" := (negb (Qle_bool b a)) (at level 70) : Q_scope.
Notation "a =? b" := (Qeq_bool a b) (at level 70) : Q_scope.

Definition member (item : nat) (items : list nat) : bool := existsb (Nat.eqb item) items.

(** ** The metric

    Facilities and clients stand at places. Several may share a place, and two places may be at distance 0. *)

Record metric := {
  place_count : nat;
  between : nat -> nat -> Q;
  facility_count : nat;
  facility_place : nat -> nat;
  client_count : nat;
  client_place : nat -> nat;
}.

Definition facilities (space : metric) : list nat := below (facility_count space).
Definition clients (space : metric) : list nat := below (client_count space).

Definition distance (space : metric) (client facility : nat) : Q :=
  between space (client_place space client) (facility_place space facility).

Definition client_distance (space : metric) (client other : nat) : Q :=
  between space (client_place space client) (client_place space other).

Record is_metric (space : metric) : Prop := {
  facilities_are_placed : forall facility,
    (facility < facility_count space)%nat -> (facility_place space facility < place_count space)%nat;
  clients_are_placed : forall client,
    (client < client_count space)%nat -> (client_place space client < place_count space)%nat;
  between_self : forall a, (a < place_count space)%nat -> between space a a == 0;
  between_symmetric : forall a b,
    (a < place_count space)%nat -> (b < place_count space)%nat -> between space a b == between space b a;
  between_triangle : forall a b c,
    (a < place_count space)%nat -> (b < place_count space)%nat -> (c < place_count space)%nat ->
    between space a c <= between space a b + between space b c;
}.

(** ** Ordered costs *)

(** Sorting by insertion. [precedes a b] says that [a] may stand before [b]. *)
Fixpoint insert {Item : Type} (precedes : Item -> Item -> bool) (item : Item) (items : list Item) : list Item :=
  match items with
  | [] => [item]
  | first :: rest => if precedes item first then item :: items else first :: insert precedes item rest
  end.

Definition sort {Item : Type} (precedes : Item -> Item -> bool) (items : list Item) : list Item :=
  fold_right (insert precedes) [] items.

Definition ascending : list Q -> list Q := sort (fun a b => a <=? b).
Definition descending : list Q -> list Q := sort (fun a b => b <=? a).

(** Ranks count from 0, so the paper's w_1 is [weight 0]. Past the last cost, [largest] is 0. *)
Definition largest (costs : list Q) (rank : nat) : Q := nth rank (descending costs) 0.

(** Top_l(c): the sum of the l largest costs. *)
Definition top (count : nat) (costs : list Q) : Q := sum (below count) (largest costs).

(** cost(w; c): the largest cost gets the first weight. *)
Definition ordered_cost (weight : nat -> Q) (costs : list Q) : Q :=
  let ranked := descending costs in
  sum (below (length costs)) (fun rank => weight rank * nth rank ranked 0).

(** The first [count] weights are non-negative and non-increasing. *)
Record are_weights (count : nat) (weight : nat -> Q) : Prop := {
  weights_nonnegative : forall rank, (rank < count)%nat -> 0 <= weight rank;
  weights_fall : forall rank, (S rank < count)%nat -> weight (S rank) <= weight rank;
}.
