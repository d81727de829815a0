(** * A quick way to the cost of a plan *)

From Okverify Require Export Bound.Costs Bound.Near.

(** The distances to as many of a client's nearest open sites as it needs. A pair whose gauge is not within [wanted]
    is farther than all of them, and need not be measured. *)
Record tracker := { owner : nat; closest : list Z; wanted : option Z }.

Lemma insert_last extra sorted :
  (forall each, In each sorted -> each < extra) -> insert Z.leb extra sorted = sorted ++ [extra].
Proof.
  induction sorted as [|first rest IH]; simpl; intros below; auto.
  rewrite IH, (proj2 (Z.leb_gt _ _)); auto.
Qed.

Lemma pour_straight weigh rate limit blocks :
  (forall count, 0 <= count <= limit -> weigh count = rate * count) ->
  (forall block, In block blocks -> 0 <= snd block) ->
  forall start, 0 <= start -> start + sum blocks snd <= limit ->
  pour weigh travelled start blocks = rate * sum blocks (fun block => travelled (fst block) * snd block).
Proof.
  intros straight.
  induction blocks as [|[trip people] rest IH]; simpl; intros nonneg start ? ?; [lia|].
  assert (0 <= people) by (apply (nonneg (trip, people)); auto).
  assert (0 <= sum rest snd) by auto using sum_nonneg.
  rewrite IH, !straight; auto; lia.
Qed.

Section Evaluation.
  Variables (given : study) (weigh : Z -> Z).

  Definition tracking (client : nat) (lengths : list Z) : tracker :=
    let full := (length lengths =? need given client)%nat in
    {| owner := client;
       closest := lengths;
       wanted := if full then Some (gauge_at given (greatest lengths)) else None |}.

  Definition approach (site : nat) (this : tracker) : tracker :=
    if within (wanted this) (gauge given (owner this) site) then
      let far := distance given (owner this) site in
      if usable given far
      then tracking (owner this) (firstn (need given (owner this)) (insert Z.leb far (closest this)))
      else this
    else this.

  Definition tracker_of (plan : list nat) (client : nat) : tracker := fold_right approach (tracking client []) plan.
  Definition trackers_of (plan : list nat) : list tracker := map (tracker_of plan) (active given).
  Definition tracked_trip (this : tracker) : option Z := completed (need given (owner this)) (closest this).

  (** If everyone has the same weight, nobody needs sorting. *)
  Definition common_weight : option Z :=
    match tiers given with
    | [] => if longest given =? 0 then Some 0 else None
    | (people, weight) :: _ =>
      if (longest given =? 0) && (allowance given =? 0) && (total given <=? people) then Some weight else None
    end.

  Definition weighed (blocks : list (option Z * Z)) : Z :=
    match common_weight with
    | Some rate => rate * sum blocks (fun block => travelled (fst block) * snd block)
    | None => pour weigh travelled 0 (Blocks.sort blocks)
    end.

  (** The plan's cost, or [None] if it leaves too many unreached. *)
  Definition valued (plan : list nat) (state : list tracker) : option Q :=
    let blocks := map (fun each => (in_levels_of given (tracked_trip each), demand given (owner each))) state in
    let stranded := sum blocks (fun block => snd block * flag (unreached (fst block))) in
    if stranded <=? tolerated given then Some (priced given (weighed blocks + weigh stranded) plan) else None.

  Lemma trackers_with_one_more site plan : map (approach site) (trackers_of plan) = trackers_of (site :: plan).
  Proof. apply map_map. Qed.

  Hypothesis is_valid : valid given.

  Lemma tracker_has_nearest plan client :
    tracker_of plan client
    = tracking client (nearest (need given client) (filter (usable given) (map (distance given client) plan))).
  Proof.
    unfold nearest.
    induction plan as [|site rest IH]; simpl; [now rewrite firstn_nil|].
    rewrite IH.
    unfold approach.
    cbn [owner closest wanted tracking].
    destruct (usable given (distance given client site)); [|now destruct (within _ _)].
    cbn [sort fold_right].
    rewrite <- (firstn_insert _ _ (fold_right _ _ _)).
    fold (sort Z.leb (filter (usable given) (map (distance given client) rest))).
    set (known := firstn _ (sort _ _)).
    destruct (Nat.eqb_spec (length known) (need given client)) as [<-|]; auto.
    destruct (within _ _) eqn:far; auto.
    rewrite insert_last, firstn_app, firstn_all, Nat.sub_diag, app_nil_r; auto.
    intros each ?%le_greatest.
    apply Z.leb_gt in far.
    pose proof (gauge_limit given client site (greatest known) (proper_steps _ is_valid)).
    lia.
  Qed.

  Lemma tracked_trip_is_trip plan client : tracked_trip (tracker_of plan client) = trip given plan client.
  Proof. now rewrite tracker_has_nearest. Qed.

  Lemma common_weight_is_phi rate count :
    common_weight = Some rate -> 0 <= count <= total given -> phi given count = rate * count.
  Proof.
    unfold common_weight, phi.
    destruct (tiers given) as [|[people first] rest]; cbn [area].
    - compare_all; intros [= <-]; lia.
    - destruct (_ && _) eqn:plain; intros [= <-] ?.
      read_tests.
      replace (allowance given) with 0 by auto.
      compare_all; try lia.
      replace count with 0; lia.
  Qed.

  Hypothesis weigh_is_phi : forall count, weigh count = phi given count.

  Lemma weighed_is_poured plan :
    weighed (map (fun client => (paid given plan client, demand given client)) (active given))
    = poured given travelled plan.
  Proof.
    unfold weighed, poured.
    destruct common_weight as [rate|] eqn:straight; [|now apply pour_ext].
    rewrite (pour_straight _ rate (total given)); auto using common_weight_is_phi, Z.le_refl.
    - now rewrite sum_blocks, sum_map.
    - intros block (client & ?%in_active & ->)%in_blocks. simpl. lia.
    - now rewrite sum_blocks.
  Qed.

  Theorem valued_is_price plan :
    valued plan (trackers_of plan)
    = if people_who given unreached plan <=? tolerated given then Some (price given plan) else None.
  Proof.
    unfold valued, trackers_of.
    rewrite map_map, (map_ext_in _ (fun client => (paid given plan client, demand given client))).
    - now rewrite sum_map, weigh_is_phi, weighed_is_poured.
    - intros client ?.
      now rewrite tracked_trip_is_trip, tracker_has_nearest, paid_by_trip.
  Qed.
End Evaluation.
