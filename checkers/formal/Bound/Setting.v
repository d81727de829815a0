(** * A study in the terms of a proof: levels, the clients that count, and what is assumed of it *)

From Okverify Require Export Bound.Trips.

(** Weights fall from [above] to 0. *)
Fixpoint falling (above : Z) (tiers : list (Z * Z)) : bool :=
  match tiers with
  | [] => 0 <=? above
  | (people, weight) :: rest => (0 <=? people) && (weight <=? above) && falling weight rest
  end.

Section Setting.
  Variable given : study.

  Definition active : list nat := filter (fun client => 0 <? demand given client) (clients given).
  Definition total : Z := sum active (demand given).

  (** Under a radius, and for the fewest sites, all usable pairs are at level 0. *)
  Definition flat : bool := match goal given with Trips _ _ => false | _ => true end.
  Definition level_unit : Q := if flat then 1%Q else distance_unit given.

  Definition level_at (far : Z) : option Z :=
    if usable given far then
      match goal given with
      | Trips _ _ => Some far
      | Cover radius => if far <=? radius then Some 0 else None
      | Fewest => Some 0
      end
    else None.

  Definition level (client site : nat) : option Z := level_at (distance given client site).

  Definition levels (plan : list nat) (client : nat) : list Z :=
    flat_map (fun site => match level client site with Some found => [found] | None => [] end) plan.

  (** A client's trip, in levels. *)
  Definition paid (plan : list nat) (client : nat) : option Z := trip_among (need given client) (levels plan client).

  Definition people_who (test : option Z -> bool) (plan : list nat) : Z :=
    sum active (fun client => demand given client * flag (test (paid plan client))).

  (** The most people that a feasible plan leaves unreached. *)
  Definition tolerated : Z := if covering given then total else allowance given.

  Definition tiers : list (Z * Z) :=
    match goal given with Trips tiers _ => tiers | Cover _ => [(total, 1)] | Fewest => [] end.

  Definition longest : Z := match goal given with Trips _ longest => longest | _ => 0 end.

  Definition paying : bool := match goal given with Fewest => true | _ => add_costs given end.

  (** What a site adds to the cost. *)
  Definition opening (site : nat) : Q :=
    match goal given with Fewest => 1%Q | _ => if add_costs given then site_cost given site else 0%Q end.

  Definition has_proper_steps : bool :=
    match geometry given with Plane points => (0 <? steps points) && (0 <? units points) | Table _ => true end.

  Record valid : Prop := {
    proper_steps : has_proper_steps = true;
    weight_unit_positive : (0 < weight_unit given)%Q;
    distance_unit_positive : (0 < distance_unit given)%Q;
    allowance_nonneg : 0 <= allowance given;
    longest_nonneg : 0 <= longest;
    tiers_fall : falling (greatest (map snd tiers)) tiers = true;
    costs_nonneg : forall site, In site (sites given) -> (0 <= site_cost given site)%Q;
    cover_is_plain :
      covering given = true -> allowance given = 0 /\ forall client, In client active -> need given client = 1%nat;
  }.

  Definition valid_test : bool :=
    has_proper_steps && above_zero (weight_unit given) && above_zero (distance_unit given)
    && (0 <=? allowance given) && (0 <=? longest) && falling (greatest (map snd tiers)) tiers
    && forallb (fun site => Qle_bool 0 (site_cost given site)) (sites given)
    && (negb (covering given) || (allowance given =? 0) && forallb (fun client => need given client =? 1)%nat active).

  Lemma valid_test_sound : valid_test = true -> valid.
  Proof.
    unfold valid_test.
    intros [[? costs]%andb_true_iff plain]%andb_true_iff.
    read_tests.
    constructor; auto; try now apply above_zero_iff.
    - intros site ?%costs. now read_tests.
    - intros cover.
      rewrite cover in plain.
      apply andb_true_iff in plain as [? single].
      read_tests.
      split; auto. intros client ?%single. now read_tests.
  Qed.

  Lemma level_unit_positive : valid -> (0 < level_unit)%Q.
  Proof. intros []. unfold level_unit. now destruct flat. Qed.

  Lemma in_active client : In client active <-> In client (clients given) /\ 0 < demand given client.
  Proof. unfold active. now rewrite filter_In, Z.ltb_lt. Qed.

  Lemma active_distinct : NoDup active.
  Proof. apply NoDup_filter, seq_NoDup. Qed.

  (** ** Levels *)

  Lemma distance_nonneg client site : 0 <= distance given client site.
  Proof.
    unfold distance, plane_distance.
    destruct (geometry given) as [|points]; [lia|].
    destruct (direction points); simpl; auto using Z.sqrt_nonneg, Z.sqrt_up_nonneg.
    apply Z.div_pos; [|lia].
    apply Z.add_nonneg_nonneg; [apply Z.sqrt_nonneg|lia].
  Qed.

  Lemma level_cases client site found :
    level client site = Some found -> found = if flat then 0 else distance given client site.
  Proof.
    unfold level, level_at, flat.
    destruct (usable _ _), (goal given); try destruct (_ <=? _); congruence.
  Qed.

  Lemma in_levels plan client found :
    In found (levels plan client) <-> exists site, In site plan /\ level client site = Some found.
  Proof.
    unfold levels. rewrite in_flat_map.
    split; intros (site & ? & at_site); exists site; destruct (level client site); simpl in *; intuition congruence.
  Qed.

  Lemma levels_nonneg plan client found : In found (levels plan client) -> 0 <= found.
  Proof. intros (site & _ & ->%level_cases)%in_levels. destruct flat; [lia|apply distance_nonneg]. Qed.

  Lemma sum_levels plan client term :
    sum (levels plan client) term
    = sum plan (fun site => match level client site with Some found => term found | None => 0 end).
  Proof.
    unfold levels.
    rewrite sum_flat_map.
    apply sum_ext.
    intros site _.
    destruct (level client site); simpl; lia.
  Qed.

  Lemma paid_nonneg plan client far : paid plan client = Some far -> 0 <= far.
  Proof. apply trip_among_closed; try lia. apply levels_nonneg. Qed.

  Lemma paid_flat plan client far : flat = true -> paid plan client = Some far -> far = 0.
  Proof.
    intros is_flat. apply (trip_among_closed (fun far => far = 0)); try lia.
    intros found (site & _ & ->%level_cases)%in_levels. now rewrite is_flat.
  Qed.

  Lemma paid_permuted plan other client : Permutation plan other -> paid plan client = paid other client.
  Proof. intros same. now apply trip_among_permuted, Permutation_flat_map. Qed.

  Lemma paid_with_one_more site plan client : no_shorter (paid plan client) (paid (site :: plan) client) = true.
  Proof.
    unfold paid, levels.
    cbn [flat_map].
    destruct (level client site); [apply one_more_is_no_farther|].
    simpl. destruct (trip_among _ _); [apply Z.leb_refl|easy].
  Qed.

  (** ** Counting people *)

  Lemma people_who_le test other plan other_plan :
    (forall client, test (paid plan client) = true -> other (paid other_plan client) = true) ->
    people_who test plan <= people_who other other_plan.
  Proof.
    intros implies.
    apply sum_le.
    intros client [_ ?]%in_active.
    specialize (implies client).
    destruct (test _); [rewrite implies by auto|destruct (other _)]; simpl; lia.
  Qed.

  Lemma people_who_range test plan : 0 <= people_who test plan <= total.
  Proof. split; [apply sum_nonneg|apply sum_le]; intros client [_ ?]%in_active; destruct (test _); simpl; lia. Qed.

  Lemma people_who_with_one_more test site plan : upward test -> people_who test (site :: plan) <= people_who test plan.
  Proof.
    intros up.
    apply people_who_le.
    intros client.
    apply up, paid_with_one_more.
  Qed.
End Setting.
