;;; moomux-rpc.el --- Talk to the moomux daemon  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; One connection to the daemon, through `moomux rpc'.  Objects are plists.

;;; Code:

(require 'json)
(require 'subr-x)

(defcustom moomux-command '("moomux")
  "The program and arguments that run moomux.
For a daemon on another machine: (\"moomux\" \"--via\" \"ssh host\")."
  :type '(repeat string)
  :group 'moomux)

(defvar moomux-rpc--process nil)
(defvar moomux-rpc--last-id 0)
(defvar moomux-rpc--waiting (make-hash-table)
  "The function that awaits each request's reply, by id.")
(defvar moomux-rpc--listener nil
  "The function that is given each event, while following.")

(defun moomux-rpc-start (arguments on-lines on-exit)
  "Run moomux with ARGUMENTS, and return the process.
ON-LINES gets each list of whole lines that it prints.
ON-EXIT gets its standard error."
  (unless (executable-find (car moomux-command))
    (user-error "Cannot run %s; put it on your PATH or set `moomux-command'" (car moomux-command)))
  (let* ((default-directory temporary-file-directory)
         (unfinished "")
         (complaint "")
         (stderr (make-pipe-process
                  :name "moomux-stderr" :buffer " *moomux*" :noquery t :coding 'utf-8-unix
                  :sentinel #'ignore
                  :filter (lambda (_ text) (setq complaint (concat complaint text))))))
    (make-process
     :name "moomux" :command (append moomux-command arguments) :stderr stderr
     :connection-type 'pipe :noquery t :coding 'utf-8-unix
     :filter (lambda (_ text)
               (let ((lines (split-string (concat unfinished text) "\n")))
                 (setq unfinished (car (last lines)))
                 (funcall on-lines (butlast lines))))
     :sentinel (lambda (process _)
                 (unless (process-live-p process)
                   (accept-process-output stderr 0 nil t)
                   (delete-process stderr)
                   (funcall on-exit (string-remove-prefix "moomux: " (string-trim complaint))))))))

(defun moomux-rpc--answer (id response cause)
  "Give RESPONSE to whoever awaits request ID, or else show CAUSE."
  (let ((on-reply (gethash id moomux-rpc--waiting)))
    (remhash id moomux-rpc--waiting)
    (cond (cause (message "moomux: %s" cause))
          (on-reply (funcall on-reply response)))))

(defun moomux-rpc--receive (line)
  "Act on LINE from the daemon."
  (pcase (let ((json-object-type 'plist) (json-array-type 'list) (json-false nil))
           (ignore-errors (json-read-from-string line)))
    (`(:reply ,reply) (moomux-rpc--answer (plist-get reply :id) (plist-get reply :response) nil))
    (`(:error ,reply)
     (moomux-rpc--answer (plist-get reply :id) nil (plist-get (plist-get reply :error) :message)))
    ('(:event "stopping") (setq moomux-rpc--listener nil))
    (`(:event ,event) (when moomux-rpc--listener (funcall moomux-rpc--listener event)))))

(defun moomux-rpc--connect (&rest options)
  "Start `moomux rpc' with OPTIONS."
  (let (greeted)
    (setq moomux-rpc--process
          (moomux-rpc-start
           (cons "rpc" options)
           (lambda (lines)
             (setq greeted t)
             (mapc #'moomux-rpc--receive lines))
           (lambda (complaint)
             (unless (and greeted (hash-table-empty-p moomux-rpc--waiting))
               (message "moomux: %s"
                        (if (string-empty-p complaint) "the daemon went away" complaint)))
             (clrhash moomux-rpc--waiting)
             (setq moomux-rpc--process nil)
             (when-let* ((listener (prog1 (and greeted moomux-rpc--listener)
                                     (setq moomux-rpc--listener nil))))
               ;; The daemon is restarting.
               (moomux-rpc--connect "--no-start")
               (moomux-rpc-follow listener)))))))

(defun moomux-rpc-call (request &optional on-reply)
  "Send REQUEST, and return its id.
ON-REPLY gets the response.  An error is shown to the user instead."
  (unless moomux-rpc--process
    (moomux-rpc--connect))
  (let ((id (setq moomux-rpc--last-id (1+ moomux-rpc--last-id)))
        (json-encoding-pretty-print nil))
    (puthash id (or on-reply #'ignore) moomux-rpc--waiting)
    (process-send-string moomux-rpc--process
                         (concat (json-encode (list :id id :request request)) "\n"))
    id))

(defun moomux-rpc-ask (request)
  "Send REQUEST, wait, and return the payload of its response."
  (let* (answer
         (id (moomux-rpc-call request (lambda (response) (setq answer (list response))))))
    (with-local-quit
      (while (gethash id moomux-rpc--waiting)
        (accept-process-output nil 0.1)))
    (unless answer
      (user-error "%s" (or (current-message) "The daemon refused")))
    (car-safe (cdr-safe (car answer)))))

(defun moomux-rpc-follow (listener)
  "Give each change of state to LISTENER, across restarts of the daemon."
  (unless moomux-rpc--listener
    (moomux-rpc-call '(:follow (:state t)))
    (setq moomux-rpc--listener listener)))

(provide 'moomux-rpc)
;;; moomux-rpc.el ends here
