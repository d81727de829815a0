(** * An answer is feasible, costs what it states, and serves each client as it should *)

From Okverify Require Export Bound.Replay.

(** The format asks for the open sites in order, and for a client's nearest site first. *)
Fixpoint in_order (values : list Z) : bool :=
  match values with
  | first :: (second :: _) as rest => (first <=? second) && in_order rest
  | _ => true
  end.

Section Answers.
  Variables (given : study) (this : answer).
  Let plan := open_sites this.

  Definition may_open : bool :=
    forallb (fun site => site <? site_count given)%nat plan && all_distinct plan
    && forallb (among plan) (existing given) && admissible given plan
    && negb (exactly_k given && (if site_limit given then within_k given (S (length plan)) else false)).

  Definition assigned_test (due : option Z) (client : nat) : bool :=
    let own := assigned this client in
    let gone := (0 <? demand given client) && (left_out this client =? demand given client) in
    match own, due with
    | [], _ => unreached due || gone
    | _, None => false
    | _, Some far =>
      negb gone && all_distinct own && forallb (among plan) own && (length own =? need given client)%nat
      && (far =? sum own (distance given client))
    end.

  Definition left_out_test (due : nat -> option Z) : bool :=
    let stranded client := if unreached (due client) then demand given client else 0 in
    if covering given then forallb (fun client => left_out this client =? stranded client) (clients given) else
    let staying := filter (fun client => left_out this client <? demand given client) (clients given) in
    (sum (clients given) (left_out this) =? allowance given)
    && forallb
         (fun client =>
            (0 <=? left_out this client) && (left_out this client <=? demand given client)
            && ((left_out this client =? 0) || forallb (fun other => no_shorter (due client) (due other)) staying))
         (clients given).

  Definition lists_in_order : bool :=
    in_order (map Z.of_nat plan)
    && forallb (fun client => in_order (map (distance given client) (assigned this client))) (clients given).

  Definition objection_to_answer : objection :=
    let object rule := Some (rule, O) in
    if negb (valid_test given) then object "a study within the model"%string else
    if negb may_open then object "sites that may be open together"%string else
    let trackers := tabulated (client_count given) (tracker_of given plan) in
    let value := valued given (quick_phi (cache_phi given)) plan (map (lookup trackers) (active given)) in
    if negb (same_bound (Some (stated_cost this)) value)
    then object "the true cost of a plan that reaches enough people"%string else
    let due := tabulated (client_count given) (fun client => tracked_trip given (lookup trackers client)) in
    if negb (forallb (fun client => assigned_test (lookup due client) client) (clients given))
    then object "the nearest sites for just the clients that are served"%string else
    if negb (left_out_test (lookup due)) then object "the dearest people left out"%string else
    if negb lists_in_order then object "its sites in order"%string else None.

  Lemma may_open_sound : may_open = true -> people_who given unreached plan <= tolerated given -> feasible given plan.
  Proof.
    unfold may_open, admissible, allowed, within_means, within_k.
    rewrite !andb_true_iff, !forallb_forall.
    intros ((((real & ?) & kept) & means & few & ?) & full) reach.
    constructor; auto using all_distinct_sound.
    - intros site ?%real.
      read_tests.
      apply in_seq.
      lia.
    - intros site ?%kept. now apply among_iff.
    - intros k limited. rewrite limited in few. now read_tests.
    - intros k limited exact.
      rewrite limited, ?exact in *.
      apply negb_true_iff, Nat.leb_gt in full.
      read_tests.
      lia.
    - intros limit limited. rewrite limited in means. now read_tests.
    - now apply reaches_enough_iff.
  Qed.

  Let quick_trip (client : nat) := tracked_trip given (tracker_of given plan client).

  Lemma assigned_test_sound client :
    valid given -> assigned_test (quick_trip client) client = true -> well_assigned given this client.
  Proof.
    intros ?.
    unfold quick_trip.
    rewrite tracked_trip_is_trip by auto.
    unfold assigned_test, well_assigned. fold plan.
    destruct (assigned this client) as [|first rest], (trip given plan client) as [far|]; auto; try easy.
    - simpl.
      intros.
      read_tests.
      auto.
    - intros [[[[_ ?]%andb_true_iff open]%andb_true_iff ?]%andb_true_iff ?]%andb_true_iff.
      read_tests.
      repeat split; auto using all_distinct_sound; [|congruence].
      intros site ?%open.
      now apply among_iff.
  Qed.

  Lemma left_out_test_sound : valid given -> left_out_test quick_trip = true -> well_left_out given this.
  Proof.
    intros ?.
    unfold left_out_test, well_left_out, quick_trip.
    fold plan.
    destruct (covering given).
    - intros all.
      read_tests.
      intros client ?%all.
      read_tests.
      now rewrite <- tracked_trip_is_trip.
    - intros [? all]%andb_true_iff.
      read_tests.
      split; auto.
      intros client [? [|dearer]%orb_true_iff]%all%andb_true_iff; read_tests; split; try lia.
      intros other ? _ ?.
      rewrite <- !tracked_trip_is_trip by auto.
      apply dearer, filter_In.
      now rewrite Z.ltb_lt.
  Qed.

  Theorem accepted_answer_is_correct : objection_to_answer = None -> correct given this.
  Proof.
    unfold objection_to_answer.
    destruct (valid_test given) eqn:is_valid, may_open eqn:opens; try discriminate.
    apply valid_test_sound in is_valid.
    cbv zeta.
    change (map _ (active given)) with (trackers_of given plan).
    rewrite valued_is_price by auto using quick_phi_is_phi.
    destruct (Z.leb_spec (people_who given unreached plan) (tolerated given)); [|discriminate].
    destruct (same_bound _ _) eqn:costs, (forallb _ _) eqn:serves, (left_out_test _) eqn:leaves; try discriminate.
    intros _.
    simpl in costs.
    read_tests.
    constructor; auto using may_open_sound, left_out_test_sound.
    - rewrite costs. symmetry. now apply price_is_cost.
    - intros client ?%serves. now apply assigned_test_sound.
  Qed.
End Answers.
