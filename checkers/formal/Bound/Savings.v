(** * What a client owes, and what it saves at a site

    - One that needs a single site saves its price less its charge, as the cuts have lowered it.
    - One that needs several saves its price less its first slope times the level.
    - One with a ladder saves what the rung says. *)

From Okverify Require Export Bound.Bands Bound.Near.

(** A jump is the level of a cut's row, and the cut's multiplier. A rung is a level and a saving. *)
Record multipliers := {
  bands : list band;
  prices : nat -> Z;
  jumps : table (list (Z * N));
  ladders : nat -> option (list (Z * Z));
}.

Fixpoint relief (own : list (Z * N)) (far : Z) : Z :=
  match own with
  | [] => 0
  | (limit, weight) :: rest => if limit <? far then Z.of_N weight + relief rest far else relief rest far
  end.

Definition relief_on (own : list (Z * N)) (trip : option Z) : Z :=
  sum own (fun jump => Z.of_N (snd jump) * flag (exceeds (fst jump) trip)).

Lemma relief_range own far : relief own far = relief_on own (Some far) /\ relief own far <= relief_on own None.
Proof.
  unfold relief_on.
  induction own as [|[limit weight] rest]; cbn [relief sum fst snd exceeds] in *; compare_all; cbn [flag] in *; lia.
Qed.

Fixpoint rung_saving (rungs : list (Z * Z)) (far : Z) : Z :=
  match rungs with
  | [] => 0
  | (limit, saving) :: rest => if far <=? limit then positive_part saving else rung_saving rest far
  end.

(** Tries every way to take the [needed] sites from the rungs. Each is at least as far as the foot of its rung. *)
Fixpoint climbs (enough : Z -> Z -> bool) (vacant : Z -> bool) (rungs : list (Z * Z)) (foot : Z)
    : nat -> Z -> Z -> bool :=
  fix take (needed : nat) (far saved : Z) : bool :=
    match needed, rungs with
    | O, _ => enough far saved
    | S fewer, [] => vacant foot || take fewer (far + foot) saved
    | S fewer, (limit, saving) :: rest =>
      take fewer (far + foot) (saved + positive_part saving) && climbs enough vacant rest (limit + 1) needed far saved
    end.

Lemma climbs_sound enough vacant rungs :
  forall used foot far saved,
    ordered Z.leb used ->
    (forall each, In each used -> foot <= each /\ forall higher, vacant higher = true -> each < higher) ->
    climbs enough vacant rungs foot (length used) far saved = true ->
    exists nearer,
      nearer <= far + sum used (fun each => each) /\ enough nearer (saved + sum used (rung_saving rungs)) = true.
Proof.
  induction rungs as [|[limit saving] rest higher_rungs]; induction used as [|first used IH];
    intros foot far saved sorted range passes;
    try (exists far; cbn [sum]; now rewrite !Z.add_0_r).
  all: pose proof (proj1 (ordered_cons _ _ _) sorted) as [later below]; destruct (range first (in_eq _ _)) as [? real].
  - apply orb_true_iff in passes as [?%real|(nearer & ? & ?)%IH]; auto using in_cons; [lia|].
    exists nearer.
    simpl.
    split; [lia|auto].
  - apply andb_true_iff in passes as [same next].
    destruct (Z.leb_spec first limit) as [low%Z.leb_le|].
    + apply IH in same as (nearer & ? & ?); auto using in_cons.
      exists nearer.
      cbn [sum].
      split; [lia|].
      unfold rung_saving at 1. now rewrite low, Z.add_assoc.
    + assert (high : forall each, In each (first :: used) -> limit < each)
        by (intros each [<-|?%below]; read_tests; lia).
      rewrite (sum_ext _ (rung_saving _) (rung_saving rest)) by (intros each ?%high; simpl; compare_all; lia).
      apply (higher_rungs _ (limit + 1)); auto.
      intros each inside.
      split; [apply high in inside; lia|now apply range].
Qed.

Section Savings.
  Variables (given : study) (near : neighbours) (highest most_needed : Z) (these : multipliers).

  Definition first_slope (client : nat) : Z := match bands these with [] => 0 | first :: _ => slope first client end.
  Definition first_top : Z := match bands these with [] => 0 | first :: _ => top first end.

  Definition saving (client : nat) (far : Z) : Z :=
    if (need given client =? 1)%nat
    then
      positive_part (prices these client - charge 0 (bands these) client far + relief (lookup (jumps these) client) far)
    else
      match ladders these client with
      | Some rungs => rung_saving rungs far
      | None => positive_part (prices these client - first_slope client * far)
      end.

  (** Only a linear charge on a sum of distances is the sum of their charges. So the first band caps what a client with
      several sites owes, unless no trip goes beyond it. *)
  Definition owed (client : nat) : Z :=
    if (need given client =? 1)%nat then prices these client else
    match ladders these client with
    | Some _ => prices these client
    | None =>
        let '(all, cap) := (Z.of_nat (need given client) * prices these client, first_slope client * first_top) in
        if (cap <? all) && (first_top <? most_needed * lookup (peak near) 0) then cap else all
    end.

  (** An unreached client saves nothing. This is what its charge then lacks. *)
  Definition lacking (client : nat) : Z :=
    positive_part
      (owed client - charge 0 (bands these) client (summit 0 (bands these))
       + relief_on (lookup (jumps these) client) None).

  Definition ladder_holds (client : nat) : bool :=
    match ladders these client with
    | Some rungs =>
      climbs (fun far saved => prices these client <=? charge 0 (bands these) client far + saved)
        (fun foot => (highest <? foot) && (lookup (peak near) 0 <? foot)) rungs 0 (need given client) 0 0
    | None => true
    end.

  Definition saves_nothing_beyond (client : nat) : bool :=
    match horizon near client with
    | None => true
    | Some limit =>
      if (need given client =? 1)%nat
      then
        prices these client + relief_on (lookup (jumps these) client) None <=? charge 0 (bands these) client (limit + 1)
      else
        match ladders these client with
        | Some rungs => forallb (fun rung => fst rung <=? limit) rungs
        | None => prices these client <=? first_slope client * (limit + 1)
        end
    end.

  Lemma saving_nonneg client far : 0 <= saving client far.
  Proof.
    unfold saving, positive_part.
    destruct (_ =? _)%nat, (ladders these client) as [rungs|]; try lia.
    induction rungs as [|[]]; simpl; unfold positive_part; compare_all; lia.
  Qed.

  Lemma first_slope_nonneg client : 0 <= first_slope client.
  Proof. unfold first_slope, slope. destruct (bands these); lia. Qed.

  Hypothesis rises : rising 0 (bands these) = true.

  Lemma nothing_beyond client far :
    saves_nothing_beyond client = true -> within (horizon near client) far = false -> saving client far = 0.
  Proof.
    unfold saves_nothing_beyond, saving, positive_part.
    destruct (horizon near client) as [limit|]; [|easy].
    intros passes beyond%Z.leb_gt.
    destruct (_ =? _)%nat; [|destruct (ladders these client) as [rungs|]].
    - read_tests.
      pose proof (charge_rises client (limit + 1) far _ _ rises).
      pose proof (relief_range (lookup (jumps these) client) far).
      lia.
    - induction rungs as [|[]]; simpl in *; auto.
      apply andb_true_iff in passes as [?%Z.leb_le ?].
      compare_all; auto; lia.
    - read_tests. pose proof (first_slope_nonneg client). nia.
  Qed.

  Lemma first_band_charges client far :
    0 <= far -> first_slope client * Z.min far first_top <= charge 0 (bands these) client far.
  Proof.
    unfold first_slope, first_top.
    destruct (bands these) as [|first rest]; [easy|].
    intros.
    rewrite charge_cons, (Z.min_r far 0) by auto.
    simpl in rises.
    read_tests.
    pose proof (charge_rises client far far rest (top first) ltac:(auto)).
    lia.
  Qed.

  Lemma charge_at_summit client far :
    charge 0 (bands these) client (Z.min far (summit 0 (bands these))) = charge 0 (bands these) client far.
  Proof.
    revert rises.
    generalize 0.
    induction (bands these) as [|first rest IH]; auto.
    intros bottom all.
    rewrite !charge_cons by auto.
    simpl in *.
    read_tests.
    rewrite IH by auto.
    pose proof (summit_ge rest (top first) ltac:(auto)).
    do 2 f_equal.
    lia.
  Qed.

  Variables (plan : list nat) (client : nat).
  Hypotheses (is_complete : complete given near) (real : incl plan (sites given)) (is_active :
    In client (active given)).
  Hypotheses (few_needed : Z.of_nat (need given client) <= most_needed) (climbed : ladder_holds client = true).
  Hypothesis jumps_are_single : need given client <> 1%nat -> lookup (jumps these) client = [].

  Lemma reached_client_pays far :
    paid given plan client = Some far ->
    owed client + relief_on (lookup (jumps these) client) (Some far)
    <= charge 0 (bands these) client far + sum (levels given plan client) (saving client).
  Proof.
    intros known.
    pose proof (paid_nonneg _ _ _ _ known) as nonneg.
    apply trip_among_parts in known as (used & unused & parts & sorted & count & trip).
    rewrite (sum_permuted _ _ _ parts), sum_app, <- (sum_nonneg unused), Z.add_0_r by auto using saving_nonneg.
    assert (range : forall each, In each used -> 0 <= each <= lookup (peak near) 0).
    { intros each ?.
      assert (In each (levels given plan client)) by (rewrite parts; auto using in_or_app).
      split; [eapply levels_nonneg|eapply below_peak]; eauto. }
    unfold owed, saving, ladder_holds in *.
    destruct (Nat.eqb_spec (need given client) 1) as [single|several].
    { rewrite single in count.
      destruct used as [|only [|]]; try easy.
      simpl in trip.
      replace far with only by lia.
      destruct (relief_range (lookup (jumps these) client) only) as [<- _].
      unfold positive_part.
      simpl.
      lia. }
    rewrite (jumps_are_single several), Z.add_0_r.
    rewrite <- count in *.
    destruct (ladders these client) as [rungs|].
    - apply climbs_sound in climbed as (nearer & ? & enough%Z.leb_le); auto;
        [|intros each ?%range; split; intros; read_tests; lia].
      pose proof (charge_rises client nearer far _ _ rises).
      change (sum used (fun far => rung_saving rungs far)) with (sum used (rung_saving rungs)).
      lia.
    - set (saved := sum used (fun _ => positive_part _)). fold (size used) in *.
      assert (0 <= saved) by (apply sum_nonneg; intros; apply Z.le_max_l).
      assert (size used * prices these client - first_slope client * far <= saved).
      { rewrite trip, <- sum_constant, <- sum_scale, <- sum_sub.
        apply sum_le.
        intros.
        apply Z.le_max_r. }
      assert (far <= size used * lookup (peak near) 0) by (rewrite trip, <- sum_constant; apply sum_le; apply range).
      rewrite <- first_band_charges by auto.
      pose proof (first_slope_nonneg client).
      destruct (Z.min_spec far first_top) as [[? ->]|[beyond ->]]; compare_all; cbn [andb]; try lia.
      assert (far = first_top) as ->; [|lia].
      destruct used as [|some]; [|specialize (range some (in_eq _ _)); nia].
      enough (0 <= first_top) by (simpl in trip; lia).
      unfold first_top.
      destruct (bands these); simpl in rises; read_tests; lia.
  Qed.

  Theorem client_pays :
    owed client + relief_on (lookup (jumps these) client) (paid given plan client)
    <= charge 0 (bands these) client (cut_off (summit 0 (bands these)) (paid given plan client))
       + sum (levels given plan client) (saving client) + lacking client * flag (unreached (paid given plan client)).
  Proof.
    pose proof reached_client_pays as reached.
    destruct (paid given plan client) as [far|]; cbn [cut_off unreached flag].
    - rewrite charge_at_summit, (reached far eq_refl). lia.
    - pose proof (sum_nonneg (levels given plan client) _ (fun far _ => saving_nonneg client far)).
      unfold lacking, positive_part.
      lia.
  Qed.
End Savings.
